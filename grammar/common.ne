# What formula files and models share: formulas, and the `memory` block.
#
# A formula is a flat run of operands and operators, built by left recursion, which keeps Earley
# parsing linear. `fold` gives it the precedence of src/syntax/precedence.ts once its end is known.

@lexer lexer

formula -> operand                  {% ([operand]) => list(operand) %}
         | lead operand             {% append %}

lead    -> %prefix                  {% ([token]) => list(prefixOperator(token)) %}
         | quantifier               {% ([item]) => list(item) %}
         | lead %prefix             {% ([run, token]) => append([run, prefixOperator(token)]) %}
         | lead quantifier          {% append %}
         | formula %infix           {% ([run, token]) => append([run, infixOperator(token)]) %}

quantifier -> %quantifier %name "." {% ([token, bound]) => prefixOperator(token, bound) %}

operand -> %leaf                    {% build.leaf %}
         | "(" formula ")"          {% ([open, run, close]) => build.bracketed(open, fold(run), close) %}
         | operand "'"              {% build.prime %}
         | operand "." %word        {% build.field %}
         | operand "[" formula "]"  {% ([base, , run, close]) => build.index(base, fold(run), close) %}
         | %name "(" formulas:? ")" {% ([name, , runs, close]) => build.call(name, items(runs).map(fold), close) %}
         | record                   {% id %}

formulas -> formula                       {% ([run]) => list(run) %}
          | formulas "," formula          {% appendLast %}
record   -> "{" entries:? "}"             {% ([open, entries, close]) => build.record(open, entries, fold, close) %}
entries  -> %word ":" formula             {% ([name, , run]) => list([name, run]) %}
          | entries "," %word ":" formula {% ([entries, , name, , run]) => append([entries, [name, run]]) %}

memory      -> "memory" "{" memoryLines "}" {% ([span, , lines]) => ({ kind: 'memory', span, lines: items(lines) }) %}
memoryLines -> null                         {% () => undefined %}
             | memoryLines memoryLine       {% append %}
memoryLine  -> %word "=" formula ";"        {% ([name, , run]) => ({ kind: 'variable', name, value: fold(run) }) %}
             | %address ":" record ";"      {% ([token, , record]) => ({ kind: 'cell', address: build.leaf([token]), record }) %}
