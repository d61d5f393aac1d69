import {
  Controller,
  GetMapping,
  Model,
  ModelAttribute,
  PathVariable,
  PostMapping,
  RequestBody,
  ResponseBody,
} from '@vernal/starter-web'
import { Kinds, type Owner, Owners, type Pet } from './clinic.js'

@Controller()
export class Forms {
  constructor(
    private readonly owners: Owners,
    private readonly kinds: Kinds,
  ) {}

  @GetMapping('/owners/{id}')
  async edit(@PathVariable('id') owner: Owner, model: Model): Promise<string> {
    model.addAllAttributes({ owner, kinds: await this.kinds.findAll() })
    return 'owner'
  }

  @PostMapping('/owners')
  @ResponseBody()
  add(@RequestBody() owner: Owner): Promise<Owner> {
    return this.owners.save(owner)
  }

  @PostMapping('/owners/{id}/pets')
  @ResponseBody()
  addPet(@PathVariable('id') owner: Owner, @ModelAttribute() pet: Pet): Promise<Owner> {
    owner.pets.push(pet)
    return this.owners.save(owner)
  }
}
