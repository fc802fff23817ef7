#include "check.h"
#include "tld_diagram.h"

/* x0 & y0 | x1 & y1 | ... takes 2n nodes with each pair together, and 2^(n+1) - 2 with them apart. */
static uint32_t nodes_for_pairs(uint32_t pairs, bool together, uint32_t budget)
{
    static const uint16_t faults[64];
    tld_diagram *diagram = tld_diagram_new(budget);
    uint32_t top = 0;
    for (uint32_t i = 0; i < pairs; i++) {
        const uint32_t x = tld_diagram_variable(diagram, together ? 2 * i : i);
        const uint32_t y = tld_diagram_variable(diagram, together ? 2 * i + 1 : pairs + i);
        top = tld_diagram_or(diagram, top, tld_diagram_and(diagram, x, y));
    }
    if (top != TLD_DIAGRAM_FULL) {
        const uint32_t root = tld_diagram_export(diagram, top, faults);
        CHECK(tld_diagram_exported(diagram)[root].failed < root);
        top = tld_diagram_exported_count(diagram) - 2;
    }
    tld_diagram_free(diagram);
    return top;
}

void test_diagram(void)
{
    CHECK(nodes_for_pairs(8, true, 2000) == 16);
    CHECK(nodes_for_pairs(8, false, 2000) == 510);
    CHECK(nodes_for_pairs(30, false, 2000) == TLD_DIAGRAM_FULL);
}
