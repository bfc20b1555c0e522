import { z } from 'zod';
import type { Shown, ValueView } from './map';
import { file, method, type Hex } from './method';
import { ORIGINS, OUTCOMES, type Outcome, type TraceRecord } from './records';

export type Recording =
  | { readonly state: 'on' }
  /** The file cannot be written. Writes are refused until a person decides, and reads are held in memory. */
  | { readonly state: 'stopped'; readonly reason: string }
  /** A person chose to go on unrecorded. */
  | { readonly state: 'off' };

export interface TraceState {
  readonly recording: Recording;
  /** The open bench's trace, oldest file first. Empty until there is something to record. */
  readonly files: readonly string[];
  readonly folder: string;
  /** How many operations are missing from it. */
  readonly lost: number;
}

/** A field that an operation read or wrote. */
export interface FieldChange extends Shown {
  readonly path: string;
  /** With its bits, as in `TEMP[11:4]`, when this is one part of a split field. */
  readonly name: string;
  readonly unit?: string;
  /** What it was shown as before, when that is known and differs. */
  readonly from?: string;
}

export interface TraceEntry extends Omit<TraceRecord, 'status' | 'steps'> {
  readonly status: Outcome;
  /** Set when the map has the register. */
  readonly width?: number;
  readonly decoded: readonly FieldChange[];
  readonly steps?: readonly TraceEntry[];
}

/** An entry without its steps, and with long bus traffic cut short. */
export interface TraceRow extends Omit<TraceEntry, 'steps'> {
  /** Names the row under any filter. It grows from row to row. */
  readonly position: number;
  readonly stepCount: number;
}

export interface TracePage {
  /** The number of the first row, from 0, among those that pass the filter. */
  readonly start: number;
  readonly rows: readonly TraceRow[];
  /** It grows while `progress` is below 1. */
  readonly total: number;
  readonly progress: number;
  readonly warnings: readonly string[];
}

export interface TraceFile {
  readonly file: string;
  readonly bench?: string;
  readonly simulated?: boolean;
  /** When it began, in ISO 8601. */
  readonly time: string;
  readonly bytes: number;
  /** How many files it rotated through. */
  readonly parts: number;
}

export interface KnownRegister {
  readonly path: string;
  readonly address?: Hex;
  readonly width?: number;
  readonly value: ValueView;
  readonly fields: readonly { readonly name: string; readonly unit?: string; readonly value: ValueView }[];
}

export const EXPORT_FORMATS = ['csv', 'vcd', 'regs'] as const;
export type ExportFormat = (typeof EXPORT_FORMATS)[number];

export interface Exported {
  readonly file: string;
  readonly operations: number;
  readonly warnings: readonly string[];
}

const flag = z.boolean().optional();
const instant = z.iso.datetime({ offset: true }).optional();

const filter = z
  .strictObject({
    /** Parts of paths of registers or fields, or globs, with spaces or commas between. Any may match. */
    path: z.string().max(1024).optional(),
    origins: z.array(z.enum(ORIGINS)).max(20).optional(),
    outcomes: z.array(z.enum(OUTCOMES)).max(20).optional(),
    ops: z.array(z.string().max(40)).max(20).optional(),
    from: instant,
    to: instant,
    /** Leaves out reads and writes that changed none of the bits that `path` names. */
    changes: flag,
    /** Notes and markers pass whatever the rest says, but for the times. */
    marks: flag,
  })
  .default({});
export type TraceFilter = z.output<typeof filter>;

/** An old trace. Without it, the live one. */
const trace = file.optional();
const position = z.int().min(0);

export const traceMethods = {
  'trace.state': method(
    'Tells where the trace goes, and whether it is being recorded.',
    {},
  ).returns<TraceState>(),
  'trace.list': method('Lists the newest traces in the trace folder.', {}).returns<TraceFile[]>(),
  'trace.open': method('Reads an old trace afresh. Needs no bench and no hardware.', {
    file,
  }).returns<TraceFile>(),
  'trace.page': method('Gives rows from `start`, or the last ones. With `wait`, reads to the end first.', {
    file: trace,
    filter,
    start: z.int().min(0).optional(),
    count: z.int().min(0).max(2000).default(100),
    wait: flag,
  }).returns<TracePage>(),
  'trace.entry': method('Gives one row in full, with its steps.', {
    file: trace,
    position,
  }).returns<TraceEntry>(),
  'trace.find': method('Finds the row at or after a position, or that of an operation of the live trace.', {
    file: trace,
    filter,
    position: position.optional(),
    id: z.int().optional(),
  }).returns<{ row: number; position: number } | null>(),
  'trace.registers': method('Tells what the trace knew of the registers just after a row.', {
    file: trace,
    position,
    search: z.string().max(200).optional(),
  }).returns<{ registers: KnownRegister[]; total: number }>(),
  'trace.note': method('Adds a note or a marker to the live trace.', {
    text: z.string().trim().min(1).max(2000),
    marker: flag,
  }).returns<null>(),
  'trace.export': method('Saves the rows that pass a filter as CSV, VCD or a script.', {
    file: trace,
    filter,
    out: file,
    /** By the extension, unless given. */
    format: z.enum(EXPORT_FORMATS).optional(),
    /** For a script: keeps the pauses. */
    timing: flag,
    /** For VCD: one wire for each bit. */
    bits: flag,
  }).returns<Exported>(),
  'trace.resume': method('Tries to record again, in another folder if one is given.', {
    folder: file.optional(),
  }).returns<TraceState>(),
  'trace.suspend': method(
    'Lets writes go on unrecorded when the trace cannot be saved. Only for a person.',
    {},
  ).returns<TraceState>(),
};
