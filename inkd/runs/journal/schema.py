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
)
