create table account (username text primary key, password text not null, enabled boolean not null);
create table orders (
  id integer primary key,
  item text not null unique,
  paid boolean not null,
  due date,
  placed timestamp not null default current_timestamp,
  details json,
  serial bigint
);
