import { BeforeInsert, BeforeUpdate, Column, Entity, PrimaryGeneratedColumn } from '@vernal/starter-orm'
import type { Department, Gender } from './employee-form.js'

@Entity()
export class Employee {
  @PrimaryGeneratedColumn() id!: number
  @Column() name!: string
  @Column() email!: string
  @Column() gender!: Gender
  @Column() department!: Department
  @Column('date') birthDate!: Date
  @Column({ unique: true }) protected emailKey!: string // not public, so not in the JSON

  @BeforeInsert()
  @BeforeUpdate()
  protected deriveEmailKey(): void {
    this.emailKey = this.email.toLowerCase()
  }
}
