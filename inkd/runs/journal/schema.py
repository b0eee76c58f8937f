"""The journal's tables, one entry per format."""

FORMATS = (
    (
        """CREATE TABLE runs (
            id TEXT PRIMARY KEY, profile TEXT NOT NULL, kind TEXT NOT NULL, setup TEXT NOT NULL,
            goals TEXT NOT NULL, earlier TEXT NOT NULL, started_at REAL NOT NULL,
            acknowledged INTEGER NOT NULL DEFAULT 0, outcome TEXT, announced INTEGER NOT NULL DEFAULT 0)""",
        """CREATE TABLE sheets (
            id TEXT PRIMARY KEY, run TEXT NOT NULL REFERENCES runs, plan TEXT NOT NULL, sheet TEXT NOT NULL,
            printed_at REAL, dry_at REAL, closed INTEGER NOT NULL DEFAULT 0)""",
        """CREATE TABLE readings (
            sheet TEXT NOT NULL REFERENCES sheets, read_at REAL NOT NULL, readings TEXT NOT NULL, inspection TEXT)""",
        """CREATE TABLE releases (
            profile TEXT NOT NULL, version INTEGER NOT NULL, run TEXT NOT NULL REFERENCES runs, file TEXT NOT NULL,
            basis TEXT NOT NULL, released_at REAL NOT NULL, PRIMARY KEY (profile, version))""",
        "CREATE INDEX runs_by_profile ON runs (profile)",
        "CREATE INDEX sheets_by_run ON sheets (run)",
        "CREATE INDEX readings_by_sheet ON readings (sheet)",
    ),
    (
        # A term begins with a release or a rollback. A profile's last one says which curve is in force.
        "CREATE TABLE terms (profile TEXT NOT NULL, version INTEGER NOT NULL, since REAL NOT NULL)",
        "INSERT INTO terms SELECT profile, version, released_at FROM releases ORDER BY version",
        "CREATE INDEX terms_by_profile ON terms (profile)",
        """CREATE TABLE checks (
            run TEXT NOT NULL UNIQUE REFERENCES runs, profile TEXT NOT NULL, assessment TEXT NOT NULL)""",
        "CREATE INDEX checks_by_profile ON checks (profile)",
        # Whose paper is in each printer, and whose sheet lies on each table until when.
        "CREATE TABLE loaded (device TEXT PRIMARY KEY, profile TEXT NOT NULL, until REAL)",
        "CREATE INDEX runs_by_kind ON runs (profile, kind)",
    ),
    (
        "ALTER TABLE runs ADD COLUMN term INTEGER",
        """UPDATE runs SET term = (SELECT count(*) FROM terms WHERE profile = runs.profile
            AND since <= coalesce(json_extract(runs.outcome, '$.ended_at'), runs.started_at))""",
        # Null for the runs of earlier formats, any of which the service may have begun.
        "ALTER TABLE runs ADD COLUMN unattended INTEGER",
        "ALTER TABLE runs ADD COLUMN restored INTEGER NOT NULL DEFAULT 0",
        # The proof and the goals that a person was shown.
        """CREATE TABLE approvals (
            run TEXT PRIMARY KEY REFERENCES runs, proof TEXT NOT NULL, goals TEXT NOT NULL, given INTEGER NOT NULL)""",
        # One row: the last look at the machine's clock, and its changes so far. A sheet keeps those at its printing.
        """CREATE TABLE clock (
            id INTEGER PRIMARY KEY, boot TEXT NOT NULL, uptime REAL NOT NULL, seen_at REAL NOT NULL,
            stepped REAL NOT NULL, breaks INTEGER NOT NULL)""",
        # A table of its own, since a row of `sheets` is long and what follows its plan is slow to reach.
        """CREATE TABLE timings (
            sheet TEXT PRIMARY KEY, sent_at REAL, stepped REAL, breaks INTEGER, awaited INTEGER NOT NULL DEFAULT 0)""",
        # Profiles whose curve in force has not been handed to the printer's driver yet.
        "CREATE TABLE to_install (profile TEXT PRIMARY KEY)",
    ),
    # From here on an outcome may hold an accepted curve, a probe a prior, and a sheet a place on a shared page.
    (
        "ALTER TABLE runs ADD COLUMN fresh INTEGER NOT NULL DEFAULT 0",
        # A check instrument's readings of proofs, and whether each showed it to have changed.
        """CREATE TABLE pairings (
            proof TEXT NOT NULL, instrument TEXT NOT NULL, source TEXT NOT NULL, read_at REAL NOT NULL,
            usable INTEGER NOT NULL, changed INTEGER NOT NULL, readings TEXT NOT NULL)""",
    ),
    # From here on, what is learned is filed under the printer, the paper or the instrument that it is about.
    (
        "ALTER TABLE runs ADD COLUMN printer TEXT",
        "UPDATE runs SET printer = json_extract(setup, '$.printer') WHERE json_valid(setup)",
        """CREATE TRIGGER printer_of_a_run AFTER INSERT ON runs WHEN json_valid(new.setup)
            BEGIN UPDATE runs SET printer = json_extract(new.setup, '$.printer') WHERE id = new.id; END""",
        "CREATE INDEX runs_by_printer ON runs (printer)",
        # These two are worked out from the sheets, so the next run fills them in for an older journal.
        "CREATE TABLE flows (sheet TEXT PRIMARY KEY, reading TEXT)",
        "CREATE TABLE responses (run TEXT PRIMARY KEY, response TEXT NOT NULL)",
        "CREATE TABLE notes (id INTEGER PRIMARY KEY, note TEXT NOT NULL)",
        # Whether a reading of a kept proof shows its instrument to be right, and whether a change is still to be told.
        "ALTER TABLE pairings ADD COLUMN confirms INTEGER NOT NULL DEFAULT 0",
        "ALTER TABLE pairings ADD COLUMN untold TEXT",
        # Each sheet that a second instrument has read: the row of `pairings` that taught it, and the last before it.
        """CREATE TABLE taught (
            sheet TEXT PRIMARY KEY, pairing INTEGER NOT NULL, after INTEGER NOT NULL, by_scan INTEGER NOT NULL)""",
        """REPLACE INTO taught SELECT sheet, max(pairings.rowid), (SELECT max(rowid) FROM pairings),
            json_type(pairings.readings, '$.scan') = 'object'
            FROM readings CROSS JOIN runs ON runs.id = (SELECT run FROM sheets WHERE id = readings.sheet)
            CROSS JOIN pairings
            WHERE EXISTS (SELECT 1 FROM pairings) AND usable AND proof = json_extract(readings.readings, '$.taught_by')
            AND pairings.read_at <= coalesce(json_extract(outcome, '$.ended_at'), pairings.read_at) GROUP BY sheet""",
        # What a person has been asked, for as long as they have not said that the sheet is printed.
        "ALTER TABLE timings ADD COLUMN request TEXT",
    ),
    # From here on a record may refer to parts, a check have flow patches, and an outcome a curve carried over.
    (
        "CREATE TABLE parts (id INTEGER PRIMARY KEY, digest BLOB NOT NULL UNIQUE, content BLOB NOT NULL)",
        "CREATE TABLE to_pack (sheet TEXT PRIMARY KEY)",
        "INSERT INTO to_pack SELECT id FROM sheets",
        # Each profile's `paper_name`, and when each printer last printed anything but a sheet.
        "CREATE TABLE papers (profile TEXT PRIMARY KEY, paper TEXT NOT NULL)",
        "CREATE TABLE uses (printer TEXT PRIMARY KEY, at REAL NOT NULL)",
    ),
    # From here on a sheet may have bars, and a fault or a check may be of lines.
    (),
)
