/** 100 objects of ten fields, and an eleventh that no response may have. */
export const ROWS = Array.from({ length: 100 }, (_, id) => ({
  id,
  name: `Customer ${id}`,
  email: `customer${id}@example.com`,
  street: `${id} Station Road`,
  city: 'Münster',
  note: 'Prefers delivery in the morning, at the side door',
  balance: id * 12.25,
  orders: id % 7,
  active: id % 3 > 0,
  verified: true,
  password: 'secret',
}))
