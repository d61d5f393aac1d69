var __decorate = (this && this.__decorate) || function (decorators, target, key, desc) {
    var c = arguments.length, r = c < 3 ? target : desc === null ? desc = Object.getOwnPropertyDescriptor(target, key) : desc, d;
    if (typeof Reflect === "object" && typeof Reflect.decorate === "function") r = Reflect.decorate(decorators, target, key, desc);
    else for (var i = decorators.length - 1; i >= 0; i--) if (d = decorators[i]) r = (c < 3 ? d(r) : c > 3 ? d(target, key, r) : d(target, key)) || r;
    return c > 3 && r && Object.defineProperty(target, key, r), r;
};
var __metadata = (this && this.__metadata) || function (k, v) {
    if (typeof Reflect === "object" && typeof Reflect.metadata === "function") return Reflect.metadata(k, v);
};
import { AutoConfiguration, Bean, ConditionalOnMissingBean, ConfigurationProperties, Import } from "vernal";
let AcmeProperties = class AcmeProperties {
    mode = "short";
    /** @minimum 1 */ widths = [];
static { __vernalTypes.push([this, 0]) } };
AcmeProperties = __decorate([
    ConfigurationProperties("acme")
], AcmeProperties);
export { AcmeProperties };
let Acme = class Acme {
    async codec({ mode, widths }) {
        return { encode: () => [mode, ...widths].join() };
    }
    stamps(codecs) { return codecs.map((codec) => codec.encode(new Date())); }
static { __vernalTypes.push([this, 1]) } };
__decorate([
    Bean(),
    ConditionalOnMissingBean(),
    __metadata("design:type", Function),
    __metadata("design:paramtypes", [AcmeProperties]),
    __metadata("design:returntype", Promise)
], Acme.prototype, "codec", null);
__decorate([
    Bean("stamps"),
    __metadata("design:type", Function),
    __metadata("design:paramtypes", [Array]),
    __metadata("design:returntype", void 0)
], Acme.prototype, "stamps", null);
Acme = __decorate([
    AutoConfiguration(),
    Import(AcmeProperties)
], Acme);
export { Acme };
import { declared as __vernalTypes } from "./vernal-types.mjs";
