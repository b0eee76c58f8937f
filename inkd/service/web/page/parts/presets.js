// The named targets and tones, each with its words.

export const TARGETS = [["linear", "Linear in L*"], ["g", "Like Epson's ABW"], ["density", "Even steps of density"]];
export const TONES = [["paper", "The paper's own"], ["warm", "Warm"], ["cool", "Cool"], ["split", "Split"], ["sepia", "Sepia"]];
export const MATCHINGS = [["values", "Grey values as they are"], ["screen", "As on the screen"]];
