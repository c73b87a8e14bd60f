/** @import { Screening } from "./types.js" */

const DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
const [MINUTE, HOUR, DAY] = [60, 3600, 86400];
/** @type {[string, number][]} */
const UNITS = [["d", DAY], ["h", HOUR], ["min", MINUTE], ["s", 1], ["ms", 1e-3], ["µs", 1e-6], ["ns", 1e-9]];
const SLACK = 1e-9;

/** @type {Map<string, Intl.NumberFormat>} */
const formats = new Map();

/**
 * With commas between thousands.
 * @param {number} value
 * @param {number} most Decimals.
 * @param {number} least
 */
export function numberText(value, most = 2, least = 0) {
  const key = `${least} ${most}`;
  const format =
    formats.get(key) ?? new Intl.NumberFormat("en", { minimumFractionDigits: least, maximumFractionDigits: most });
  formats.set(key, format);
  return format.format(value);
}

/** @param {number} value */
function twoDigits(value) {
  return String(Math.floor(value)).padStart(2, "0");
}

/**
 * In the largest unit that it fills: "90 min" is "1.5 h".
 * @param {number} seconds
 */
export function lengthText(seconds) {
  const [symbol, size] = UNITS.find((unit) => seconds >= unit[1] * (1 - SLACK)) ?? UNITS[UNITS.length - 1];
  const amount = seconds / size;
  return `${numberText(amount, amount < 1 ? 3 : amount < 100 ? 1 : 0)} ${symbol}`;
}

/**
 * Round speeds, in seconds of the model for one of ours, from the slowest.
 * @param {number} least
 * @param {number} most
 */
export function roundSpeeds(least, most) {
  const decades = (/** @type {number} */ from, /** @type {number} */ count) =>
    Array.from({ length: 3 * count }, (_, place) => from * [1, 2, 5][place % 3] * 10 ** Math.floor(place / 3));
  const all = [
    ...decades(1e-12, 12),
    ...[1, MINUTE].flatMap((unit) => [1, 2, 5, 10, 30].map((count) => count * unit)),
    ...[1, 2, 6, 12].map((count) => count * HOUR),
    ...decades(DAY, 12),
  ];
  return all.filter((speed) => speed >= least && speed <= most);
}

/** Times and durations as a person reads them. */
export class Words {
  /** How finely times are told, in the model's unit. */
  grain = 0.01;

  /** @param {Screening} screening */
  constructor(screening) {
    this.screening = screening;
    this.end = screening.films[0].to;
  }

  /**
   * As the log has it: "125.5 min".
   * @param {number} time
   */
  modelTime(time) {
    const decimals = Math.min(Math.max(Math.ceil(-Math.log10(this.grain) - SLACK), 0), 9);
    return `${numberText(time, decimals, decimals)} ${this.screening.unit}`;
  }

  /**
   * By the clock if the model has one, in days and hours if the run is long, and else as the log has it.
   * @param {number} time
   */
  time(time) {
    const { clock, seconds } = this.screening;
    if (clock !== null) return this.#byClock((clock + time) * seconds, clock * seconds);
    if (seconds < 1 || seconds > HOUR || this.end <= 600) return this.modelTime(time);
    const passed = time * seconds + 1e-4;
    const hasDays = this.end * seconds > 600 * HOUR;
    const parts = hasDays ? [`${numberText(Math.floor(passed / DAY))} d`] : [];
    if (this.end * seconds >= HOUR) {
      parts.push(`${hasDays ? twoDigits((passed % DAY) / HOUR) : Math.floor(passed / HOUR)} h`);
    }
    if (this.grain * seconds < HOUR) parts.push(`${twoDigits((passed % HOUR) / MINUTE)} min`);
    if (this.grain * seconds < 10) parts.push(`${twoDigits(passed % MINUTE)} s`);
    return parts.join(" ");
  }

  /**
   * A time in two parts, of which the first may be empty.
   * @param {number} time
   */
  dayAndHour(time) {
    const text = this.time(time);
    const day = /^(.*[A-Z][a-z]{2}|[\d,]+ d) /.exec(text)?.[0] ?? "";
    return [day, text.slice(day.length)];
  }

  /** @param {number} duration */
  duration(duration) {
    return duration > 0 ? lengthText(duration * this.screening.seconds) : `0 ${this.screening.unit}`;
  }

  /**
   * Without the parts that are 0.
   * @param {number} time
   */
  #briefly(time) {
    const text = this.time(time).replace(/(\d\d:\d\d):00$/, "$1").replace(/\.0+ /, " ");
    return text.replace(/^0 [dh] | 00 (h|min|s)/g, "").replace(/(^| )0(\d [hms])/g, "$1$2");
  }

  /** What the film holds, as a sentence. */
  span() {
    const { films, followsWarmup, ending } = this.screening;
    const { from, to } = films[0];
    const [first, last] = [this.#briefly(from), this.#briefly(to)];
    const start = followsWarmup ? `the warm-up’s end (${first})` : first;
    const end = {
      ends: `the run’s end (${last})`,
      fails: `${last}, where the run fails`,
      asked: last,
      full: `${last}; the rest of the run is left out, to keep the file small`,
    }[ending];
    return `It holds ${this.duration(to - from)}, from ${start} to ${end}.`;
  }

  /**
   * @param {number} moment Seconds since a Monday's midnight.
   * @param {number} start The same, for time 0.
   */
  #byClock(moment, start) {
    const { seconds } = this.screening;
    const exact = moment + 1e-4;
    const grain = this.grain * seconds;
    const day = Math.floor(exact / DAY);
    const within = exact - day * DAY;
    let text = `${twoDigits(within / HOUR)}:${grain < HOUR ? twoDigits((within % HOUR) / MINUTE) : "00"}`;
    if (grain < 10) text += `:${twoDigits(within % MINUTE)}`;
    if ((start % DAY) + this.end * seconds > DAY) text = `${DAYS[day % 7]} ${text}`;
    return this.end * seconds > 7 * DAY ? `Day ${numberText(day - Math.floor(start / DAY) + 1)}, ${text}` : text;
  }
}
