// What the shaping tasks take and give. benches/tasks/shaping.py says what each field means.

import type { Tolerance } from "../parts/status.js";

export interface Edits {
  target?: string | number[][];
  tone?: string | number[][];
  handovers?: Record<string, number>;
  path?: string;
}

export interface Prediction {
  revision: string;
  curve: string;
  lab: number[][];
  srgb: number[][];
  aims: { lightness: number[]; tone: number[] };
  sheet: { id: string; printed_at: number };
  in_force: { version: number; lab: number[][]; srgb: number[][] };
  uncertainty: number[][];
  inks: Record<string, number[]>;
  handovers: Record<string, number>;
  asked_handovers: Record<string, number>;
  tone_points: number[][];
  can_tone: boolean;
  tolerance: Tolerance;
  verdict: string;
  passes: boolean;
  bounds: { lightness: number; tone: number | null };
  notes: string[];
  paths: { name: string; grain: number[]; mean_grain: number; mean_load: number }[];
  saved_path: string;
}
