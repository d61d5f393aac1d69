create table employee (
  id integer primary key generated always as identity,
  name text not null,
  email text not null,
  email_key text not null unique, -- the address in lower case
  gender text not null,
  department text not null,
  birth_date text not null -- yyyy-MM-dd, so that no driver shifts it by a time zone
);
