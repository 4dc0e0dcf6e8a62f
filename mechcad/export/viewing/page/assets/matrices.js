// 4x4 transforms, column by column as WebGL wants them.

export const shifting = ([x, y, z]) => [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, x, y, z, 1];
export const scaling = ([x, y, z]) => [x, 0, 0, 0, 0, y, 0, 0, 0, 0, z, 0, 0, 0, 0, 1];
export const fromRows = (rows) => [...[0, 1, 2].flatMap((k) => [rows[0][k], rows[1][k], rows[2][k], 0]), 0, 0, 0, 1];
export const STILL = shifting([0, 0, 0]);

/** A turn about the x (0), y (1) or z (2) axis. */
export function turning(axis, angle) {
  const [a, b] = [(axis + 1) % 3, (axis + 2) % 3];
  const turn = [...STILL];
  turn[5 * a] = turn[5 * b] = Math.cos(angle);
  turn[4 * a + b] = Math.sin(angle);
  turn[4 * b + a] = -Math.sin(angle);
  return turn;
}

export function product(...matrices) {
  return matrices.reduce((a, b) =>
    STILL.map((_, k) => {
      const [row, column] = [k & 3, k & 12];
      return a[row] * b[column] + a[row + 4] * b[column + 1] + a[row + 8] * b[column + 2] + a[row + 12] * b[column + 3];
    }),
  );
}

export const carry = (m, [x, y, z]) => [
  m[0] * x + m[4] * y + m[8] * z + m[12],
  m[1] * x + m[5] * y + m[9] * z + m[13],
  m[2] * x + m[6] * y + m[10] * z + m[14],
];

/** A flat array of x, y and z as a list of points. */
export function triples(values) {
  const points = [];
  for (let k = 0; k < values.length; k += 3) points.push([values[k], values[k + 1], values[k + 2]]);
  return points;
}

/** The least and the greatest corner of the box round some points. */
export function boxRound(points) {
  const [low, high] = [Array(3).fill(Infinity), Array(3).fill(-Infinity)];
  for (const point of points) {
    for (const k of [0, 1, 2]) {
      if (point[k] < low[k]) low[k] = point[k];
      if (point[k] > high[k]) high[k] = point[k];
    }
  }
  return [low, high];
}

export const middleOf = ([low, high]) => low.map((value, k) => (value + high[k]) / 2);
