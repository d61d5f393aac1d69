insert into employee (name, email, email_key, gender, department, birth_date) values
  ('Sample One', 'one@example.com', 'one@example.com', 'female', 'engineering', '1991-01-11'),
  ('Sample Two', 'two@example.com', 'two@example.com', 'male', 'engineering', '1982-02-12'),
  ('Sample Three', 'three@example.com', 'three@example.com', 'other', 'design', '1993-03-13'),
  ('Sample Four', 'four@example.com', 'four@example.com', 'female', 'sales', '1974-04-14'),
  ('Sample Five', 'five@example.com', 'five@example.com', 'male', 'support', '1995-05-15'),
  ('Sample Six', 'six@example.com', 'six@example.com', 'female', 'engineering', '1986-06-16');
