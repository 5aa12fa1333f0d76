// What goes wrong outside the engine, in the form of the engine's own errors.

export class Fault extends Error {
  /**
   * @param {string} code as in src/base/code.rs
   * @param {string} what
   * @param {string} remedy
   */
  constructor(code, what, remedy) {
    super(`${what}. ${remedy}.`);
    this.code = code;
    this.what = what;
    this.remedy = remedy;
  }
}
