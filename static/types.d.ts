// The shapes that cross between the page, the pool and the workers. src/projects/workers defines them.

export interface Request {
  document: string;
  files: [name: string, id: string][];
  solver: string;
  task: string | object;
}

export interface Update {
  reply?: { reply: any; progress: number };
  wants?: Batch;
}

export interface Batch {
  name: number[];
  part: number;
  takers: number[];
}

export interface Outcome {
  wants?: Batch;
  built?: Float64Array;
  update?: Update;
  failure?: { message: string; error: { kind: string; code: string; key: string | null } };
  crash?: string;
  isOver?: boolean;
}

export interface JobMessage {
  id: number;
  request: Request;
  blobs: Blob[];
}

export interface Engine {
  accept(request: Request): boolean;
  add_file(bytes: Uint8Array): void;
  start(): Outcome;
  resume(): Outcome;
  build_trees(): Float64Array;
  receive_trees(numbers: Float64Array): void;
}

declare global {
  const RELEASE: { id: string; assets: string; files: string[] };
  const wasm_bindgen: { (options: { module_or_path: WebAssembly.Module }): Promise<unknown>; Engine: new () => Engine };
}
