// The application of vernal-server.ts on NestJS, with its Fastify adapter and its own pipes.
import 'reflect-metadata'
import { join } from 'node:path'
import {
  Body,
  Controller,
  DefaultValuePipe,
  Get,
  HttpCode,
  Module,
  Param,
  ParseBoolPipe,
  ParseIntPipe,
  Post,
  Query,
  UseInterceptors,
  ValidationPipe,
} from '@nestjs/common'
import { NestFactory } from '@nestjs/core'
import { FastifyAdapter } from '@nestjs/platform-fastify'
import { IsEmail, IsNotEmpty, IsOptional, MaxLength, Min } from 'class-validator'
import { ROWS } from '../rows.js'

class User {
  @IsNotEmpty() @MaxLength(50) name?: string
  @IsOptional() @IsEmail() email?: string
  @IsOptional() @Min(18) age?: number
}

const marking = (name) => ({
  intercept(context, next) {
    context.switchToHttp().getResponse().header(name, 'yes')
    return next.handle()
  },
})

@Controller()
class Api {
  @Get('/json')
  json() {
    return { message: 'Hello, world' }
  }

  @Get('/guarded')
  @UseInterceptors(marking('x-first'), marking('x-second'))
  guarded() {
    return { message: 'Hello, world' }
  }

  @Get('/users/:id')
  user(
    @Param('id', ParseIntPipe) id: number,
    @Query('limit', new DefaultValuePipe(10), ParseIntPipe) limit: number,
    @Query('active', ParseBoolPipe) active: boolean,
  ) {
    return { id, limit, active }
  }

  @Get('/customers')
  customers() {
    return ROWS.map(({ password: _password, ...customer }) => customer)
  }

  @Post('/users')
  @HttpCode(200)
  create(@Body(new ValidationPipe({ whitelist: true, transform: true })) user: User) {
    return user
  }
}

@Module({ controllers: [Api] })
class App {}

const [root, withFiles] = process.argv.slice(2)
const app = await NestFactory.create(App, new FastifyAdapter(), { logger: false })
if (withFiles) await app.register(import('@fastify/static'), { root: join(root, 'resources/static') })
await app.listen(0, '127.0.0.1')
console.log(await app.getUrl())
