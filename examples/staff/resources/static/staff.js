const { company, employees } = await (await fetch('employees')).json()

document.querySelector('caption').textContent = company
for (const { name, email, department } of employees) {
  const row = document.querySelector('tbody').insertRow()
  for (const text of [name, email, department]) row.insertCell().textContent = text
}
