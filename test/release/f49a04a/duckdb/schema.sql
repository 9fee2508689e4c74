CREATE TABLE owner (
  id INTEGER PRIMARY KEY,
  name TEXT NOT NULL UNIQUE
);

CREATE TABLE item (
  id INTEGER PRIMARY KEY,
  name TEXT NOT NULL UNIQUE,
  owner_id INTEGER REFERENCES owner (id),
  quantity INTEGER NOT NULL DEFAULT 7 CHECK (quantity >= 0),
  note TEXT DEFAULT 'none'
);

CREATE TABLE sample (
  id INTEGER PRIMARY KEY,
  whole BIGINT,
  big BIGINT,
  ratio DOUBLE,
  price DECIMAL(10, 2),
  flag BOOLEAN,
  label TEXT,
  mood TEXT CHECK (mood IN ('calm', 'cross')),
  payload BLOB,
  born DATE,
  moment TIMESTAMP,
  doc JSON
);
