// The script is the report's own, and is served at this address too.
export function gamutView(canvas: HTMLCanvasElement): (grid: number[][][], colours: number[][]) => void;
