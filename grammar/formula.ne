# A formula file: two optional declarations, then one formula.
@preprocessor esmodule
@{%
import * as build from '../build.js';
import { append, appendLast, items, list } from '../list.js';
import { foldFormula as fold, infixOperator, prefixOperator } from '../precedence.js';
import { address, end, infix, leaf, name, prefix, quantifier, word } from '../terminals.js';
const lexer = { has: () => false };
%}
# Literals are whole tokens, and each %class is one of the imported tests.
@lexer lexer

file -> declarations formula ";":? %end {% ([declarations, run]) => ({ declarations: items(declarations), formula: fold(run) }) %}

declarations -> null                     {% () => undefined %}
              | declarations declaration {% append %}
declaration  -> "constant" "heap" ";"    {% ([span]) => ({ kind: 'constantHeap', span }) %}
              | memory ";":?             {% id %}

@include "common.ne"
