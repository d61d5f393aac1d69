// The application of vernal-service.ts on NestJS, with its Fastify adapter and its own guards and pipes.
import 'reflect-metadata'
import {
  Body,
  Controller,
  Get,
  Header,
  HttpCode,
  Module,
  NotFoundException,
  Param,
  ParseIntPipe,
  Post,
  Req,
  Res,
  UnauthorizedException,
  UseGuards,
  ValidationPipe,
} from '@nestjs/common'
import { NestFactory } from '@nestjs/core'
import { FastifyAdapter } from '@nestjs/platform-fastify'
import { Type } from 'class-transformer'
import { ArrayMaxSize, ArrayMinSize, IsEmail, Matches, MaxLength, Min, ValidateNested } from 'class-validator'
import {
  addHooks,
  authenticate,
  inTransaction,
  metricsText,
  productById,
  productsPage,
  startSession,
} from '../by-hand.js'

class Line {
  @Matches(/\S/) @MaxLength(20) sku: string
  @Min(1) quantity: number
  @Min(0) price: number
}

class Order {
  @Matches(/\S/) @MaxLength(50) customer: string
  @IsEmail() email: string
  @ValidateNested() @ArrayMinSize(1) @ArrayMaxSize(100) @Type(() => Line) lines: Line[]
}

class SignedIn {
  async canActivate(context) {
    const http = context.switchToHttp()
    if (await authenticate(http.getRequest(), http.getResponse())) return true
    throw new UnauthorizedException()
  }
}

function found(product) {
  if (!product) throw new NotFoundException()
  return product
}

@Controller('/open')
class Open {
  @Get('/json')
  json() {
    return { message: 'Hello, world' }
  }

  @Post('/orders')
  @HttpCode(200)
  order(@Body(new ValidationPipe({ whitelist: true, transform: true })) order: Order) {
    return order
  }

  @Get('/products/:id')
  async product(@Param('id', ParseIntPipe) id: number) {
    return found(await productById(id))
  }

  @Get('/transactional/:id')
  async transactional(@Param('id', ParseIntPipe) id: number) {
    return found(await inTransaction((client) => productById(id, client)))
  }

  @Get('/page')
  @Header('content-type', 'text/html; charset=utf-8')
  @Header('vary', 'accept, accept-language')
  page() {
    return productsPage()
  }
}

@Controller()
@UseGuards(SignedIn)
class Guarded {
  @Get('/me')
  me(@Req() { user }) {
    return { name: user.name, authorities: user.authorities }
  }

  @Post('/session')
  @HttpCode(204)
  session(@Req() { user }, @Res({ passthrough: true }) reply) {
    startSession(user, reply)
  }

  @Get('/actuator/prometheus')
  metrics() {
    return metricsText()
  }
}

@Module({ controllers: [Open, Guarded] })
class App {}

const adapter = new FastifyAdapter()
addHooks(adapter.getInstance())
const app = await NestFactory.create(App, adapter, { logger: false })
await app.listen(0, '127.0.0.1')
console.log(await app.getUrl())
