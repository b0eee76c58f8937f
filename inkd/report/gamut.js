// A gamut and a picture's colours, drawn from back to front. Every point is [L*, a*, b*, red, green, blue].
const AXES = { "L*": [[0, 0, 0], [108, 0, 0]], "a*": [[0, -90, 0], [0, 90, 0]], "b*": [[0, 0, -90], [0, 0, 90]] };
const TURNS = { ArrowLeft: [-0.15, 0], ArrowRight: [0.15, 0], ArrowUp: [0, -0.15], ArrowDown: [0, 0.15] };
const ZOOMS = { "+": 1.25, "=": 1.25, "-": 0.8 };

const colour = (point, opacity) => `rgba(${point.slice(3).join()},${opacity})`;

// Gives a function that shows a grid over a gamut, and a list of colours.
export function gamutView(canvas) {
  const pen = canvas.getContext("2d");
  let turn = -0.6, tilt = 0.35, zoom = 1, grid = [], colours = [];

  function project([l, a, b]) {
    const across = a * Math.cos(turn) - b * Math.sin(turn), away = a * Math.sin(turn) + b * Math.cos(turn);
    const up = (l - 50) * Math.cos(tilt) + away * Math.sin(tilt), scale = (zoom * canvas.height) / 170;
    const depth = away * Math.cos(tilt) - (l - 50) * Math.sin(tilt);
    return { x: canvas.width / 2 + scale * across, y: canvas.height / 2 - scale * up, depth };
  }

  function trace(corners) {
    pen.beginPath();
    for (const { x, y } of corners) pen.lineTo(x, y);
  }

  function facet(points) {
    const corners = points.map(project);
    const paint = () => {
      trace(corners);
      pen.closePath();
      pen.fillStyle = colour(points[0], 0.3);
      pen.strokeStyle = colour(points[0], 0.7);
      pen.fill();
      pen.stroke();
    };
    return { depth: corners.reduce((sum, corner) => sum + corner.depth, 0) / 4, paint };
  }

  function dot(point) {
    const { x, y, depth } = project(point);
    const paint = () => {
      pen.beginPath();
      pen.arc(x, y, canvas.height / 220, 0, 2 * Math.PI);
      pen.fillStyle = colour(point, 1);
      pen.strokeStyle = "#0006";
      pen.fill();
      pen.stroke();
    };
    return { depth, paint };
  }

  function draw() {
    pen.clearRect(0, 0, canvas.width, canvas.height);
    pen.lineWidth = canvas.height / 730;
    pen.font = `${canvas.height / 36}px system-ui, sans-serif`;
    pen.strokeStyle = "#fff";
    for (const ends of Object.values(AXES)) {
      trace(ends.map(project));
      pen.stroke();
    }
    const facets = grid.slice(1).flatMap((row, i) => row.slice(1).map((point, j) => facet([point, row[j], grid[i][j], grid[i][j + 1]])));
    for (const { paint } of [...facets, ...colours.map(dot)].sort((one, other) => other.depth - one.depth)) paint();
    pen.fillStyle = "#fff";
    for (const [name, ends] of Object.entries(AXES)) pen.fillText(name, project(ends[1]).x + 8, project(ends[1]).y);
  }

  function move([right, down], closer = 1) {
    turn += right;
    tilt = Math.min(Math.max(tilt + down, -Math.PI / 2), Math.PI / 2);
    zoom = Math.min(Math.max(zoom * closer, 0.5), 4);
    draw();
  }

  canvas.onpointerdown = (event) => canvas.setPointerCapture(event.pointerId);
  canvas.onpointermove = (event) => event.buttons && move([event.movementX / 120, event.movementY / 120]);
  canvas.onkeydown = ({ key, ctrlKey, metaKey }) => {
    const isOurs = (key in TURNS || key in ZOOMS) && !ctrlKey && !metaKey;
    if (isOurs) move(TURNS[key] ?? [0, 0], ZOOMS[key]);
    return !isOurs;
  };
  return (newGrid, newColours) => {
    [grid, colours] = [newGrid, newColours];
    draw();
  };
}
