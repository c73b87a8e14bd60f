/**
 * The place of the last of the times that is not after `time`, or -1.
 * @param {ArrayLike<number>} times In order.
 * @param {number} time
 */
export function lastAtOrBefore(times, time) {
  let low = 0;
  for (let high = times.length; low < high; ) {
    const middle = (low + high) >> 1;
    if (times[middle] <= time) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/**
 * The nearest of the times after `time` (1) or before it (-1); infinite if there is none.
 * @param {ArrayLike<number>} times In order.
 * @param {number} time
 * @param {number} direction
 */
export function stepAmong(times, time, direction) {
  let place = lastAtOrBefore(times, time);
  if (direction > 0) return times[place + 1] ?? Infinity;
  while (times[place] === time) place--;
  return times[place] ?? -Infinity;
}
