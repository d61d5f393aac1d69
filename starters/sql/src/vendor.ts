/** A kind of database. MariaDB counts as `mysql`. */
export type DatabaseVendor = 'postgresql' | 'mysql' | 'sqlite'
