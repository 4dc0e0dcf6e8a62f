// Meets a set of equations by the least change of their unknowns: Gauss-Newton with a weighted least-norm step.
//
// An equation has `miss(values)`, and the indices of the values that it `uses`. Values are shares of the sketch's size.

const CLOSED = 1e-11;
const NEARLY_CLOSED = 1e-7; // where there are more equations than freedoms, typed lengths agree only this well
const ROUNDS = 40;
const LONGEST_STEP = 0.25;
const PROBE = 1e-7;
const DAMPING = 1e-12; // keeps equations that repeat each other solvable

/** `ease` says how readily each value moves, and 0 holds it. Null if the equations cannot be met from this start. */
export function closed(equations, start, ease) {
  const values = [...start];
  for (let round = 0; ; round++) {
    const misses = equations.map(({ miss }) => miss(values));
    const worst = Math.max(0, ...misses.map(Math.abs));
    if (worst < CLOSED) return values;
    if (round === ROUNDS || Number.isNaN(worst)) return worst < NEARLY_CLOSED ? values : null;
    const step = leastStep(equations.map((equation) => slopes(equation, values, ease)), misses, ease);
    const share = Math.min(1, LONGEST_STEP / Math.max(...step.map(Math.abs)));
    step.forEach((change, k) => (values[k] += share * change));
  }
}

/** As pairs of an index and the slope by that value. */
function slopes({ miss, uses }, values, ease) {
  return [...new Set(uses)].filter((k) => ease[k]).map((k) => {
    const value = values[k];
    values[k] = value + PROBE;
    const ahead = miss(values);
    values[k] = value - PROBE;
    const behind = miss(values);
    values[k] = value;
    return [k, (ahead - behind) / (2 * PROBE)];
  });
}

/** step = W Jᵀ (J W Jᵀ)⁻¹ (−misses), where W holds the ease of each value. */
function leastStep(rows, misses, ease) {
  const matrix = rows.map((row, i) => {
    const weighted = ease.map(() => 0);
    for (const [k, slope] of row) weighted[k] = ease[k] * slope;
    return rows.map((other, j) => other.reduce((sum, [k, slope]) => sum + weighted[k] * slope, i === j ? DAMPING : 0));
  });
  const forces = solved(matrix, misses.map((miss) => -miss));
  const step = ease.map(() => 0);
  rows.forEach((row, i) => row.forEach(([k, slope]) => (step[k] += ease[k] * slope * forces[i])));
  return step;
}

/** By elimination. The matrix is positive definite, so it needs no pivoting. Both arguments are overwritten. */
function solved(matrix, values) {
  const count = values.length;
  for (let k = 0; k < count; k++) {
    for (let i = k + 1; i < count; i++) {
      const factor = matrix[i][k] / matrix[k][k];
      for (let j = k; factor && j < count; j++) matrix[i][j] -= factor * matrix[k][j];
      values[i] -= factor * values[k];
    }
  }
  for (let k = count - 1; k >= 0; k--) {
    for (let j = k + 1; j < count; j++) values[k] -= matrix[k][j] * values[j];
    values[k] /= matrix[k][k];
  }
  return values;
}
