# A model: declarations, processes and properties.
@preprocessor esmodule
@{%
import * as build from '../build.js';
import { append, appendLast, items, list } from '../list.js';
import { foldCode, foldFormula as fold, infixOperator, prefixOperator } from '../precedence.js';
import {
  address, arithmetic, codeInfix, codeLeaf, codePrefix, end, identifier, infix, leaf, ltlspec, name, prefix, quantifier,
  quoted, word,
} from '../terminals.js';
const lexer = { has: () => false };
%}
# Literals are whole tokens, and each %class is one of the imported tests.
@lexer lexer

model -> declarations %end {% ([declarations]) => items(declarations) %}

declarations -> null                     {% () => undefined %}
              | declarations declaration {% append %}
              | declarations ";"         {% id %}

declaration ->
    "const" declarators ";"              {% ([span, names]) => ({ kind: 'const', span, names: build.declarators(names) }) %}
  | variables                            {% id %}
  | "field" fieldNames ";"               {% ([span, names]) => ({ kind: 'field', span, names: build.declarators(names) }) %}
  | "enum" %identifier "{" values ",":? "}"
      {% ([span, name, , values]) => ({ kind: 'enum', span, name, values: items(values) }) %}
  | "allow" words ";"                    {% ([span, names]) => ({ kind: 'allow', span, names: items(names) }) %}
  | memory                               {% id %}
  | predicate                            {% id %}
  | specification                        {% id %}
  | "requires" formula ";"               {% ([span, run]) => ({ kind: 'requires', span, formula: fold(run) }) %}
  | "init" block                         {% ([span, block]) => ({ kind: 'init', span, body: block.body }) %}
  | fairness:? "process" %identifier count:? block
      {% ([fair, span, name, count, block]) => ({ kind: 'process', span, fairness: fair ?? undefined, name, count: count ?? undefined, body: block.body }) %}
  | fairness:? "automaton" %identifier count:? "{" transitions "}"
      {% ([fair, span, name, count, , lines]) => ({ kind: 'automaton', span, fairness: fair ?? undefined, name, count: count ?? undefined, body: items(lines) }) %}
  | "proc" %identifier "(" declarators:? ")" block
      {% ([span, name, , names, , block]) => ({ kind: 'proc', span, name, parameters: build.declarators(names), body: block.body, close: block.close }) %}
  | "define" %name ("(" names:? ")"):? "=" formula ";"
      {% ([span, name, names, , run]) => ({ kind: 'define', span, name, parameters: items(names?.[1]), formula: fold(run) }) %}
  | ("property" | "witness") %word ":" formula ";"
      {% ([[span], name, , run]) => ({ kind: span.text, span, name, formula: fold(run) }) %}

fairness    -> "fair"                          {% () => 'weak' %}
             | "strong" "fair"                 {% () => 'strong' %}
count       -> "[" expression "]"              {% ([, run]) => foldCode(run) %}
words       -> %word                           {% ([token]) => list(token) %}
             | words "," %word                 {% appendLast %}
values      -> %identifier                     {% ([token]) => list(token) %}
             | values "," %identifier          {% appendLast %}
variables   -> "var" locals ";"                {% ([span, names, last]) => build.variables(span, names, last) %}
locals      -> local                           {% ([item]) => list(item) %}
             | locals "," local                {% appendLast %}
local       -> declarator                      {% id %}
             | %identifier count typeAndValue  {% ([name, size, rest]) => ({ name, size, ...rest }) %}
             | %identifier (":" type):? ":=" expression
                 {% ([name, type, , assigned]) => ({ name, type: type?.[1], assigned }) %}
             | %identifier ":=" cell           {% ([name, , record]) => ({ name, cell: { record } }) %}
declarators -> declarator                      {% ([item]) => list(item) %}
             | declarators "," declarator      {% appendLast %}
declarator  -> %identifier typeAndValue        {% ([name, rest]) => ({ name, ...rest }) %}
fieldNames  -> fieldName                       {% ([item]) => list(item) %}
             | fieldNames "," fieldName        {% appendLast %}
fieldName   -> %word typeAndValue              {% ([name, rest]) => ({ name, ...rest }) %}
typeAndValue -> (":" type):? ("=" expression):? {% ([type, value]) => ({ type: type?.[1], value: value?.[1] }) %}
type        -> %identifier                     {% ([name]) => ({ name }) %}
             | bound ".." bound                {% ([low, , high]) => ({ low, high }) %}

# Arithmetic only, so that `0..N = 0` is a type and a first value.
bound -> value                                 {% ([operand]) => list(operand) %}
       | "-" value                             {% ([token, operand]) => append([list(prefixOperator(token)), operand]) %}
       | bound %arithmetic value               {% ([run, token, operand]) => append([append([run, infixOperator(token)]), operand]) %}

transitions -> null                            {% () => undefined %}
             | transitions variables           {% append %}
             | transitions transition          {% append %}
transition  -> %identifier "->" %identifier ("when" expression):? action {% build.transition %}
action      -> "do" simple                     {% ([, instruction]) => instruction %}
             | ";"                             {% ([token]) => build.statement('skip', token, token, {}) %}

block      -> "{" statements "}"               {% ([, body, close]) => ({ body: items(body), close }) %}
statements -> null                             {% () => undefined %}
            | statements statement             {% append %}
            | statements variables             {% append %}
            | statements ";"                   {% id %}

statement ->
    simple                                     {% id %}
  | %identifier ":" statement                  {% ([name, , body]) => build.statement('label', name, name, { name, body }) %}
  | %identifier ":" variables                  {% ([name, , body]) => build.statement('label', name, name, { name, body }) %}
  | ("break" | "continue") %identifier:? ";"   {% ([[first], label, last]) => build.statement(first.text, first, last, { label: label ?? undefined }) %}
  | "return" expression:? ";"                  {% ([first, run, last]) => build.statement('return', first, last, { value: run ? foldCode(run) : undefined }) %}
  | tests                                      {% ([tests]) => build.conditional(tests, undefined) %}
  | tests "else" block                         {% ([tests, , block]) => build.conditional(tests, block.body) %}
  | "while" expression block                   {% ([first, run, block]) => build.statement('while', first, block.close, { test: foldCode(run), body: block.body }) %}
  | "for" %identifier "in" expression ".." expression block
      {% ([first, name, , low, , high, block]) => build.statement('for', first, block.close, { name, range: build.range(low, high), body: block.body }) %}
  | "atomic" block                             {% ([first, block]) => build.statement('atomic', first, block.close, { body: block.body }) %}
  | "if" branches "fi"                         {% ([first, branches, last]) => build.statement('choice', first, last, { branches: build.branches(branches) }) %}
  | "do" branches "od"                         {% ([first, branches, last]) => build.statement('repeat', first, last, { branches: build.branches(branches) }) %}

tests    -> test                               {% ([item]) => list(item) %}
          | tests "else" test                  {% appendLast %}
test     -> "if" expression block              {% ([span, run, block]) => ({ span, guard: foldCode(run), body: block.body }) %}
branches -> "[]":? expression "->" statements  {% ([, run, , body]) => list([run, body]) %}
          | branches "[]" expression "->" statements {% ([branches, , run, , body]) => append([branches, [run, body]]) %}

simple ->
    value ":=" expression ";"                  {% ([target, , run, last]) => build.statement('assign', target.span, last, { target, value: foldCode(run) }) %}
  | value ":=" cell ";"                        {% ([target, , record, last]) => build.statement('new', target.span, last, { target, record }) %}
  | call ";"                                   {% ([call, last]) => build.statement('call', call.span, last, { call }) %}
  | "free" expression ("," expression):? ";"
      {% ([first, run, offset, last]) => build.statement('free', first, last, { base: foldCode(run), offset: offset ? foldCode(offset[1]) : undefined }) %}
  | "delete" value ";"                         {% ([first, target, last]) => build.statement('delete', first, last, { target }) %}
  | "skip" ";"                                 {% ([first, last]) => build.statement('skip', first, last, {}) %}
  | "await" expression ";"                     {% ([first, run, last]) => build.statement('await', first, last, { test: foldCode(run) }) %}
  | "assert" formula ";"                       {% ([first, run, last]) => build.statement('assert', first, last, { formula: fold(run) }) %}

cell   -> "new"                                {% () => undefined %}
        | "new" "{" fields:? "}"               {% ([, open, fields, close]) => build.record(open, fields, foldCode, close) %}
        | "cons" "(" fields ")"                {% ([, open, fields, close]) => build.record(open, fields, foldCode, close) %}
fields -> %word ":" expression                 {% ([name, , run]) => list([name, run]) %}
        | fields "," %word ":" expression      {% ([fields, , name, , run]) => append([fields, [name, run]]) %}

# Program expressions are flat runs too. They have no `->` and no `[]`, which belong to guards.
expression -> value                            {% ([operand]) => list(operand) %}
            | codeLead value                   {% append %}
codeLead   -> %codePrefix                      {% ([token]) => list(prefixOperator(token)) %}
            | codeLead %codePrefix             {% ([run, token]) => append([run, prefixOperator(token)]) %}
            | expression %codeInfix            {% ([run, token]) => append([run, infixOperator(token)]) %}

value -> %codeLeaf                             {% build.leaf %}
       | "(" expression ")"                    {% ([open, run, close]) => build.bracketed(open, foldCode(run), close) %}
       | value "." %word                       {% build.field %}
       | value "[" expression "]"              {% ([base, , run, close]) => build.index(base, foldCode(run), close) %}
       | call                                  {% id %}
call  -> %identifier "(" expressions:? ")"     {% ([name, , runs, close]) => build.call(name, items(runs).map(foldCode), close) %}
expressions -> expression                      {% ([run]) => list(run) %}
             | expressions "," expression      {% appendLast %}

@include "common.ne"
