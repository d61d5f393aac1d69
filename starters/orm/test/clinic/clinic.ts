import {
  Column,
  CrudRepository,
  Entity,
  JoinColumn,
  ManyToMany,
  ManyToOne,
  OneToMany,
  OneToOne,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  type Relation,
  VersionColumn,
} from '@vernal/starter-orm'
import { Repository } from 'vernal'

abstract class Stored {
  @PrimaryGeneratedColumn() id!: number
}

@Entity()
export class Kind extends Stored {
  @Column() name: string = ''
}

@Entity()
export class Owner extends Stored {
  @VersionColumn() version!: number
  @Column() name!: string
  @OneToMany({ cascade: true, orphanRemoval: true }) pets: Pet[] = []
  @ManyToMany() likes: Kind[] = []
  @OneToOne({ cascade: true }) card?: Relation<Card>
  @OneToMany({ cascade: true, orphanRemoval: true }) ratings: Rating[] = []
}

@Entity()
export class Pet extends Stored {
  @Column() name!: string
  @Column() facts: { age?: number } = {}
  @Column() readonly photo: Buffer | null = null
  @ManyToOne({ cascade: ['update'] }) kind: Kind | null = null
  @Column() kindId: number | null = null
  @ManyToOne() owner?: Owner | null = null
  @OneToMany({ cascade: true, orphanRemoval: true }) visits: Visit[] = []
}

@Entity()
export class Card extends Stored {
  @OneToOne() @JoinColumn() owner?: Owner
}

@Entity()
export class Rating {
  @PrimaryColumn() ownerId!: number
  @PrimaryColumn() topic!: string
  @Column() stars: number = 3
  @ManyToOne() owner?: Owner
}

@Entity()
export class Visit extends Stored {
  @Column() reason: string = 'check-up'
  @ManyToOne({ nullable: false }) pet?: Pet
}

@Entity()
export class Node extends Stored {
  @VersionColumn() version!: number
  @ManyToOne() parent?: Relation<Node> | null = null
  @OneToMany({ cascade: true, orphanRemoval: true }) children?: Node[] = []
}

@Repository()
export abstract class Kinds extends CrudRepository<Kind> {}

@Repository()
export abstract class Owners extends CrudRepository<Owner> {}

@Repository()
export abstract class Pets extends CrudRepository<Pet> {}

@Repository()
export abstract class Nodes extends CrudRepository<Node> {}
