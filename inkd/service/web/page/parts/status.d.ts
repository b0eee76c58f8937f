// What the pages use of /api/status. service/status.py says what each field means.

export interface Note {
  kind: string;
  at: number;
  text: string;
  channels: string[];
}

export interface Finding {
  code: string;
  level: string;
  help: string;
}

export interface Need {
  id: string;
  kind: string;
  profile: string;
  profile_id: string;
  text: string;
  choices: { answer: string; label: string }[];
  takes_upload: boolean;
  takes_text: boolean;
  patch: number | null;
  report: string | null;
  download: string | null;
}

export interface Job {
  id: number;
  kind: string;
  title: string;
  run: string | null;
  automatic: boolean;
  step: string;
  text: string;
  sheet: string | null;
  until: number | null;
  takes_upload: boolean;
}

export interface Term {
  version: number;
  since: number;
  download: string;
  accepted: boolean;
  withdrawn: boolean;
  carried: boolean;
  awaits_proof: boolean;
}

export interface Lines {
  cause: string;
  channels: string[];
  crop: string;
  crop_width: number;
}

export interface Operation {
  label: string;
  purpose: string;
  question: string;
  order: { kind: string };
}

export interface Tolerance {
  lightness: number;
  tone: number;
}

export interface Profile {
  name: string;
  id: string;
  printer: string;
  paper_name: string;
  instrument: string;
  check_instrument: string | null;
  tolerance: Tolerance;
  health: string;
  headline: string;
  mood: string;
  message: string;
  next_check: number | null;
  channels: string[];
  jobs: Job[];
  curves: Term[];
  checks: { measured: (number | null)[] | null; trend: (number | null)[] | null }[];
  runs: { id: string; title: string; headline: string; ended_at: number; report: string | null }[];
  notes: Note[];
  buttons: Operation[];
  lines: Lines | null;
  evidence: { remarks: { black: number; dmax: number; warnings: string[] } | null } | null;
  finding: { kind: string; title: string; ended_at: number; message: string; findings: Finding[] } | null;
  findings: Finding[];
}

export interface Printer {
  name: string;
  ink: Record<string, number | null>;
  ink_read_at: number | null;
  flow_times: number[];
  flows: Record<string, number[]>;
  notes: Note[];
  next_check: number | null;
  next_paper: string | null;
  is_away: boolean;
  has_plain_paper: boolean;
  next_keep_alive: number | null;
  clog: string | null;
}

export interface Status {
  now: number;
  speed: number;
  problem: string | null;
  quiet_until: number | null;
  sheets_today: number;
  daily_sheets: number;
  needs: Need[];
  profiles: Profile[];
  printers: Printer[];
  events: { at: number; level: string; profile: string; text: string }[];
  config_revision: string;
  config_is_edited: boolean;
  folder: string;
}
