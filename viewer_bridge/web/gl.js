// The little of WebGL 2 that the renderer needs: programs, and batches of things to draw.

/**
 * @typedef {Record<string, number|boolean|number[]>} Uniforms
 * @typedef {{vertices: number[], indices: number[], layout: number[]}} Template
 *   `layout` has the number of floats in each attribute
 */

export class Program {
  /** @param {WebGL2RenderingContext} gl @param {{vertex: string, fragment: string}} sources */
  constructor(gl, { vertex, fragment }) {
    this.gl = gl;
    this.program = gl.createProgram();
    const logs =
      [this.#attach(gl.VERTEX_SHADER, vertex), this.#attach(gl.FRAGMENT_SHADER, fragment)];
    gl.linkProgram(this.program);
    if (!gl.getProgramParameter(this.program, gl.LINK_STATUS)) {
      throw new Error([...logs, gl.getProgramInfoLog(this.program)].join(' '));
    }
    const count = gl.getProgramParameter(this.program, gl.ACTIVE_UNIFORMS);
    this.uniforms = Array.from({ length: count }, (_, i) => {
      const { name, type } = /** @type {WebGLActiveInfo} */ (gl.getActiveUniform(this.program, i));
      return { name, type, location: gl.getUniformLocation(this.program, name) };
    });
  }

  /** Returns the compiler's log. @param {number} type @param {string} source */
  #attach(type, source) {
    const { gl } = this, shader = /** @type {WebGLShader} */ (gl.createShader(type));
    gl.shaderSource(shader, source);
    gl.compileShader(shader);
    gl.attachShader(this.program, shader);
    return gl.getShaderInfoLog(shader);
  }

  /** @param {Uniforms} values must have every uniform that the program uses */
  use(values) {
    const { gl } = this;
    gl.useProgram(this.program);
    for (const { name, type, location } of this.uniforms) {
      const value = values[name];
      if (Array.isArray(value)) {
        gl[value.length === 2 ? 'uniform2fv' : 'uniform3fv'](location, value);
      }
      else gl[type === gl.FLOAT ? 'uniform1f' : 'uniform1i'](location, Number(value));
    }
  }
}

/** Triangles that are drawn once, or once for each row of instance data. */
export class Batch {
  /** @type {WebGLBuffer[]} */ #buffers = [];

  /**
   * @param {WebGL2RenderingContext} gl
   * @param {Template} template
   * @param {number[]} rowLayout of the instances
   */
  constructor(gl, template, rowLayout = [], firstRowLocation = template.layout.length) {
    this.gl = gl;
    this.indexCount = template.indices.length;
    this.rowSize = rowLayout.reduce((sum, size) => sum + size, 0);
    this.rowCount = this.rowSize ? 0 : 1;
    this.array = gl.createVertexArray();
    gl.bindVertexArray(this.array);
    this.#addBuffer(gl.ELEMENT_ARRAY_BUFFER, new Uint32Array(template.indices));
    this.#addBuffer(gl.ARRAY_BUFFER, new Float32Array(template.vertices));
    this.#describe(template.layout, 0, 0);
    this.rowBuffer = this.#addBuffer(gl.ARRAY_BUFFER, new Float32Array(0));
    this.#describe(rowLayout, firstRowLocation, 1);
  }

  /** @param {number} target @param {ArrayBufferView} data @returns {WebGLBuffer} */
  #addBuffer(target, data) {
    const buffer = this.gl.createBuffer();
    this.gl.bindBuffer(target, buffer);
    this.gl.bufferData(target, data, this.gl.STATIC_DRAW);
    this.#buffers.push(buffer);
    return buffer;
  }

  /** @param {number[]} layout @param {number} firstLocation @param {number} divisor */
  #describe(layout, firstLocation, divisor) {
    const { gl } = this, stride = 4 * layout.reduce((sum, size) => sum + size, 0);
    let offset = 0;
    layout.forEach((size, i) => {
      gl.enableVertexAttribArray(firstLocation + i);
      gl.vertexAttribPointer(firstLocation + i, size, gl.FLOAT, false, stride, offset);
      gl.vertexAttribDivisor(firstLocation + i, divisor);
      offset += 4 * size;
    });
  }

  /** @param {Float32Array|number[]} rows */
  setRows(rows) {
    const { gl } = this;
    gl.bindBuffer(gl.ARRAY_BUFFER, this.rowBuffer);
    const floats = Array.isArray(rows) ? new Float32Array(rows) : rows;
    gl.bufferData(gl.ARRAY_BUFFER, floats, gl.DYNAMIC_DRAW);
    this.rowCount = rows.length / this.rowSize;
    return this;
  }

  draw() {
    const { gl } = this;
    if (!this.indexCount || !this.rowCount) return;
    gl.bindVertexArray(this.array);
    gl.drawElementsInstanced(gl.TRIANGLES, this.indexCount, gl.UNSIGNED_INT, 0, this.rowCount);
  }

  dispose() {
    for (const buffer of this.#buffers) this.gl.deleteBuffer(buffer);
    this.gl.deleteVertexArray(this.array);
  }
}
