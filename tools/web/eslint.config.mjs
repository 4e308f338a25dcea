import js from '@eslint/js';
import style from '@stylistic/eslint-plugin-js';

const markup = ['innerHTML', 'outerHTML', 'insertAdjacentHTML', 'srcdoc'].map((property) => ({
  property,
  message: 'Names from scenarios must stay text: use dom.js.',
}));

export default [
  js.configs.recommended,
  {
    plugins: { style },
    rules: {
      'eqeqeq': 'error',
      'max-lines-per-function': ['error', 70],
      'no-eval': 'error',
      'no-restricted-properties': ['error', ...markup],
      'no-undef': 'off', // tsc knows the browser's names
      'prefer-const': 'error',
      'style/indent': ['error', 2, { SwitchCase: 1 }],
      'style/max-len': ['error', 100],
      'style/quotes': ['error', 'single', { avoidEscape: true }],
      'style/semi': 'error',
    },
  },
];
