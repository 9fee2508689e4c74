CREATE TYPE mood AS ENUM ('calm', 'cross');

CREATE TABLE owner (
  id integer PRIMARY KEY,
  name text NOT NULL UNIQUE
);

CREATE TABLE item (
  id integer PRIMARY KEY,
  name text NOT NULL UNIQUE,
  owner_id integer REFERENCES owner (id),
  quantity integer NOT NULL DEFAULT 7 CHECK (quantity >= 0),
  note text DEFAULT 'none'
);

CREATE TABLE sample (
  id integer PRIMARY KEY,
  whole bigint,
  big bigint,
  ratio double precision,
  price numeric(10, 2),
  flag boolean,
  label text,
  mood mood,
  payload bytea,
  born date,
  moment timestamp(3),
  doc json
);
