// The Gauss-Legendre rule with 20 nodes, to 100 proved digits.
#include <hcroots.h>
#include <stdio.h>

int main(void) {
    hcroots_recurrence *legendre = NULL;
    hcroots_options *options = NULL;
    hcroots_rule *rule = NULL;
    int failed = hcroots_recurrence_named("legendre", NULL, NULL, &legendre) || hcroots_options_new(&options) ||
                 hcroots_options_set_bits(options, 333) || hcroots_gauss(legendre, 20, NULL, NULL, NULL, options, &rule);
    for (size_t i = 0; !failed && i < hcroots_rule_len(rule); i++) {
        char *node = NULL, *weight = NULL;
        failed = hcroots_rule_get_strings(rule, i, &node, &weight, NULL, NULL);
        if (!failed) printf("%s %s\n", node, weight);
        hcroots_string_free(node);
        hcroots_string_free(weight);
    }
    if (failed) fprintf(stderr, "%s\n", hcroots_last_error());

    hcroots_rule_free(rule);
    hcroots_options_free(options);
    hcroots_recurrence_free(legendre);
    return failed;
}
