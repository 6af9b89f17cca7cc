import { grayPng } from './gray-png.js';

type Point = readonly [x: number, y: number];

const WIDTH = 200;
const HEIGHT = 70;

/** Each digit is one stroke through points of a grid that is 4 wide and 8 high: `41` is x = 4, y = 1. */
const STROKES = [
  '10 30 42 46 38 18 06 02 10',
  '12 30 38',
  '01 10 30 41 43 08 48',
  '01 10 30 41 43 24 45 47 38 18 07',
  '38 30 05 45',
  '40 00 04 33 45 47 38 18 07',
  '30 11 04 07 18 38 47 45 34 05',
  '00 40 18',
  '24 02 01 10 30 41 42 06 07 18 38 47 46 24',
  '43 14 03 01 10 30 41 44 37 18',
];

const between = (low: number, high: number): number => low + Math.random() * (high - low);

/** Draws digits as a PNG: tilted, bent and crossed out. It slows a script down, but does not stop a trained model. */
export function drawCaptcha(digits: string): Buffer {
  const pixels = Uint8Array.from({ length: WIDTH * HEIGHT }, () => between(200, 255));
  [...digits].forEach((digit, index) => {
    const centre: Point = [(WIDTH * (index + 1)) / (digits.length + 1), HEIGHT / 2 + between(-6, 6)];
    drawStroke(pixels, strokeOf(digit, centre), 1.8);
  });
  for (let line = 0; line < 2; line++) {
    const points = [0, 1, 2, 3].map((step): Point => [(WIDTH * step) / 3, between(10, HEIGHT - 10)]);
    drawStroke(pixels, points, 0.8);
  }
  return grayPng(pixels, WIDTH);
}

function strokeOf(digit: string, [left, top]: Point): Point[] {
  const [angle, scale] = [between(-0.3, 0.3), between(4.2, 5)];
  const [sin, cos] = [Math.sin(angle) * scale, Math.cos(angle) * scale];
  return STROKES[Number(digit)]!.split(' ').map(([column, row]) => {
    const [x, y] = [Number(column) - 2 + between(-0.2, 0.2), Number(row) - 4 + between(-0.2, 0.2)];
    return [left + x * cos - y * sin, top + x * sin + y * cos];
  });
}

function drawStroke(pixels: Uint8Array, points: readonly Point[], radius: number): void {
  points.slice(1).forEach(([toX, toY], index) => {
    const [x, y] = points[index]!;
    const step = 1 / Math.hypot(toX - x, toY - y);
    for (let along = 0; along <= 1; along += step)
      drawDot(pixels, [x + (toX - x) * along, y + (toY - y) * along], radius);
  });
}

function drawDot(pixels: Uint8Array, [left, top]: Point, radius: number): void {
  for (let y = Math.ceil(top - radius); y <= top + radius; y++) {
    for (let x = Math.ceil(left - radius); x <= left + radius; x++) {
      if (x >= 0 && x < WIDTH && Math.hypot(x - left, y - top) <= radius) pixels[y * WIDTH + x] = between(20, 110);
    }
  }
}
