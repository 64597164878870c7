// Estimates of the space that a file needs on the mainframe. The vendor's own formulas are unpublished.

/** A block's size, and how many fit a track. */
type Blocks = readonly [size: number, perTrack: number];

const device = (tracks: number, data: Blocks, temp: Blocks) => ({ tracks, data, temp });

/** Tracks a cylinder, Data Storage blocks, and the blocks of the temp and sort data sets. */
export const DEVICES = {
  3350: device(30, [3008, 6], [3008, 6]),
  3375: device(12, [4092, 8], [8608, 4]),
  3380: device(15, [4820, 9], [7476, 6]),
  3390: device(15, [5064, 10], [8904, 6]),
  8380: device(15, [6356, 7], [9076, 5]),
  8381: device(15, [9076, 5], [9076, 5]),
  8385: device(15, [23292, 2], [23468, 2]),
  8390: device(15, [6518, 8], [8904, 6]),
  8391: device(15, [10796, 5], [18452, 3]),
  8392: device(15, [12796, 4], [18452, 3]),
  8393: device(15, [27644, 2], [27990, 2]),
  9345: device(15, [7164, 6], [22920, 2]),
};
export type Device = keyof typeof DEVICES;

export interface Space {
  readonly blocks: number;
  readonly cylinders: number;
}

/** Records of the average length are put into blocks whole, up to the padding. */
export function dataStorage(type: Device, padding: number, records: number, bytes: number): Space & { usable: number } {
  const { data, tracks } = DEVICES[type];
  const usable = Math.floor((data[0] * (100 - padding)) / 100);
  const perBlock = Math.floor((usable * records) / bytes);
  const blocks =
    records === 0 ? 0 : perBlock > 0 ? Math.ceil(records / perBlock) : records * Math.ceil(bytes / records / data[0]);
  return { usable, blocks, cylinders: Math.ceil(blocks / (data[1] * tracks)) };
}

export function workSpace(type: Device, bytes: number): Space {
  const { temp, tracks } = DEVICES[type];
  const blocks = Math.ceil(bytes / temp[0]);
  return { blocks, cylinders: Math.ceil(blocks / (temp[1] * tracks)) };
}
