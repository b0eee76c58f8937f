// Draws VIEW, in which every point is [L*, a*, b*, red, green, blue], from back to front.
const canvas = document.getElementById("gamut"), shown = document.getElementById("shown");
const pen = canvas.getContext("2d");
const AXES = { "L*": [[0, 0, 0], [108, 0, 0]], "a*": [[0, -90, 0], [0, 90, 0]], "b*": [[0, 0, -90], [0, 0, 90]] };
let turn = -0.6, tilt = 0.35;

function project([l, a, b]) {
  const across = a * Math.cos(turn) - b * Math.sin(turn), away = a * Math.sin(turn) + b * Math.cos(turn);
  const up = (l - 50) * Math.cos(tilt) + away * Math.sin(tilt), scale = canvas.height / 170;
  const depth = away * Math.cos(tilt) - (l - 50) * Math.sin(tilt);
  return { x: canvas.width / 2 + scale * across, y: canvas.height / 2 - scale * up, depth };
}

const colour = (point, opacity) => `rgba(${point.slice(3).join()},${opacity})`;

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
    pen.arc(x, y, 5, 0, 2 * Math.PI);
    pen.fillStyle = colour(point, 1);
    pen.strokeStyle = "#0006";
    pen.fill();
    pen.stroke();
  };
  return { depth, paint };
}

function draw() {
  pen.clearRect(0, 0, canvas.width, canvas.height);
  pen.lineWidth = 1.5;
  pen.font = "30px system-ui, sans-serif";
  pen.strokeStyle = "#fff";
  for (const ends of Object.values(AXES)) {
    trace(ends.map(project));
    pen.stroke();
  }
  const grid = VIEW.gamuts[shown.selectedIndex];
  const facets = grid.slice(1).flatMap((row, i) => row.slice(1).map((point, j) => facet([point, row[j], grid[i][j], grid[i][j + 1]])));
  for (const { paint } of [...facets, ...VIEW.picture.map(dot)].sort((one, other) => other.depth - one.depth)) paint();
  pen.fillStyle = "#fff";
  for (const [name, ends] of Object.entries(AXES)) pen.fillText(name, project(ends[1]).x + 8, project(ends[1]).y);
}

function rotate(right, down) {
  turn += right;
  tilt = Math.min(Math.max(tilt + down, -Math.PI / 2), Math.PI / 2);
  draw();
}

canvas.onpointerdown = (event) => canvas.setPointerCapture(event.pointerId);
canvas.onpointermove = (event) => event.buttons && rotate(event.movementX / 120, event.movementY / 120);
canvas.onkeydown = (event) => {
  const step = { ArrowLeft: [-0.15, 0], ArrowRight: [0.15, 0], ArrowUp: [0, -0.15], ArrowDown: [0, 0.15] }[event.key];
  if (step) rotate(...step);
  return !step;
};
shown.onchange = draw;
draw();
