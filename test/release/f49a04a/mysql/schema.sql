CREATE TABLE owner (
  id INT PRIMARY KEY,
  name VARCHAR(100) NOT NULL UNIQUE
);

CREATE TABLE item (
  id INT PRIMARY KEY,
  name VARCHAR(100) COLLATE utf8mb4_bin NOT NULL UNIQUE,
  owner_id INT,
  quantity INT NOT NULL DEFAULT 7 CHECK (quantity >= 0),
  note VARCHAR(100) DEFAULT 'none',
  FOREIGN KEY (owner_id) REFERENCES owner (id)
);

CREATE TABLE sample (
  id INT PRIMARY KEY,
  whole BIGINT,
  big BIGINT,
  ratio DOUBLE,
  price DECIMAL(10, 2),
  flag BOOLEAN,
  label TEXT,
  mood ENUM('calm', 'cross'),
  payload BLOB,
  born DATE,
  moment DATETIME(3),
  doc JSON
);
