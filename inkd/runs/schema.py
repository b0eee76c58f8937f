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
)
