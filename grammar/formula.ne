# A formula file: optional declarations, then one formula.
@preprocessor esmodule
@{%
import * as build from '../build.js';
import { append, appendLast, items, list } from '../list.js';
import { foldFormula as fold, infixOperator, prefixOperator } from '../precedence.js';
import { address, arithmetic, end, infix, leaf, ltlspec, name, prefix, quantifier, quoted, word } from '../terminals.js';
const lexer = { has: () => false };
%}
# Literals are whole tokens, and each %class is one of the imported tests.
@lexer lexer

file -> declarations formula ";":? %end       {% ([declarations, run]) => ({ declarations: items(declarations), formula: fold(run) }) %}
      | declarations specification ";":? %end {% ([declarations, { span, formula }]) => ({ declarations: items(declarations), formula, opener: span }) %}

declarations -> null                     {% () => undefined %}
              | declarations declaration {% append %}
declaration  -> "constant" "heap" ";"    {% ([span]) => ({ kind: 'constantHeap', span }) %}
              | memory ";":?             {% id %}
              | predicate                {% id %}

@include "common.ne"
