insert into account values ('ada', '{noop}first-password', true);
insert into orders (item, paid, placed)
  values ('${gift}', false, '2024-05-10 09:00:00');
