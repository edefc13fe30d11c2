"""The database's tables. Step n of `MIGRATIONS` takes version n to n + 1.

A released step is never edited: a change of format is a new step at the end.
"""

APPLICATION_ID = 0x50524E54  # "PRNT"

_CREATE = (
    f"PRAGMA application_id = {APPLICATION_ID}",
    "CREATE TABLE state (key TEXT PRIMARY KEY, value TEXT NOT NULL)",
    # A removed line stays, marked with the change that removed it, for as long as undo may need it.
    # `id` is its own `entry`, unless it took over the id, and so the progress, of a replaced line.
    """CREATE TABLE orders (
        entry INTEGER PRIMARY KEY AUTOINCREMENT, id INTEGER,
        number TEXT NOT NULL, name TEXT NOT NULL, seconds INTEGER NOT NULL,
        quantity INTEGER NOT NULL, material TEXT NOT NULL, due TEXT, not_before TEXT,
        priority TEXT NOT NULL, needs TEXT NOT NULL, printer TEXT NOT NULL, grams REAL,
        sku TEXT NOT NULL, added_by INTEGER, removed_by INTEGER
    )""",
    "CREATE INDEX orders_by_id ON orders (id)",
    """CREATE TABLE order_changes (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        kind TEXT NOT NULL, sample_shop_before TEXT
    )""",
    """CREATE TABLE imported_files (
        digest TEXT NOT NULL, first_order INTEGER NOT NULL, last_order INTEGER NOT NULL
    )""",
    """CREATE TABLE products (
        key TEXT PRIMARY KEY, name TEXT NOT NULL, seconds INTEGER NOT NULL, sku TEXT NOT NULL,
        material TEXT NOT NULL, grams REAL
    )""",
    "CREATE TABLE column_mappings (header TEXT PRIMARY KEY, mapping TEXT NOT NULL)",
    """CREATE TABLE plans (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        made INTEGER NOT NULL, prints INTEGER NOT NULL, late_prints INTEGER NOT NULL,
        finish INTEGER NOT NULL, was_on_floor INTEGER NOT NULL DEFAULT 0,
        digest TEXT NOT NULL, body BLOB NOT NULL
    )""",
    """CREATE TABLE attempts (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        order_id INTEGER NOT NULL, copy INTEGER NOT NULL, printer TEXT NOT NULL,
        label TEXT NOT NULL, state TEXT NOT NULL CHECK (state IN ('running', 'done', 'failed')),
        started INTEGER NOT NULL, expected_end INTEGER NOT NULL, finished INTEGER,
        material_before TEXT NOT NULL, in_sample INTEGER NOT NULL
    )""",
    "CREATE UNIQUE INDEX one_try_at_a_time ON attempts (order_id, copy) WHERE state != 'failed'",
    "CREATE UNIQUE INDEX one_print_a_printer ON attempts (printer, in_sample)"
    " WHERE state = 'running'",
)

MIGRATIONS: tuple[tuple[str, ...], ...] = (_CREATE,)
