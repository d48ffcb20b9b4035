#include "base/encoding.h"
#include "base/memory.h"
#include "base/text.h"
#include "base/words.h"
#include "unit.h"

#define assert_decodes(bytes, expected)                                                                                \
  do {                                                                                                                 \
    char *text = wl_text_decode(bytes, sizeof(bytes) - 1);                                                             \
    assert_string_equal(text, expected);                                                                               \
    free(text);                                                                                                        \
  } while (0)

WL_TEST(each_encoding_gives_the_same_text)
{
  assert_decodes("n\xc3\xa9\r\n", "n\xc3\xa9\n");
  assert_decodes("\xef\xbb\xbfn\xc3\xa9\r", "n\xc3\xa9\n");
  assert_decodes("n\xe9\n\x1a", "n\xc3\xa9\n");
  assert_decodes("\xff\xfen\0\xe9\0\r\0\n\0", "n\xc3\xa9\n");
  assert_decodes("\0n\0\xe9\0\n", "n\xc3\xa9\n");
  assert_decodes("\x80", "\xe2\x82\xac");
  assert_decodes("\xe9 \xc3\xa9", "\xc3\xa9 \xc3\xa9");
  assert_null(wl_text_decode("abcde\0f", 7));
}

WL_TEST(numbers_are_read_whole_or_not_at_all)
{
  const char *const thousandths[] = {"1e-3", "1.0D-3", " +.001 ", "0.001E0", "1e−3"};
  const char *const others[]      = {"", "-", "1e", "0x10", "3 mm", "1 000", "1.2.3", "1/2"};
  const char *const unbounded[]   = {"nan", ".NaN", "-.inf", "Infinity", "1e999", "1e-999"};
  double value;
  for (int i = 0; i < WL_COUNT(thousandths); i++) {
    assert_int_equal(wl_parse_number(thousandths[i], &value), WL_NUMBER);
    assert_near(value, 0.001, 0);
  }
  for (int i = 0; i < WL_COUNT(others); i++) assert_int_equal(wl_parse_number(others[i], &value), WL_NO_NUMBER);
  for (int i = 0; i < WL_COUNT(unbounded); i++) assert_int_equal(wl_parse_number(unbounded[i], &value), WL_NOT_FINITE);
  assert_int_equal(wl_parse_number("0,2", &value), WL_HAS_COMMA);
}

WL_TEST(a_hint_offers_only_a_near_word)
{
  const char *const words[] = {"young", NULL, "poisson"};
  assert_string_equal(wl_hint("poison", 3, words).text, "did you mean \"poisson\"?");
  assert_string_equal(wl_hint("youngs_modulus", 3, words).text, "did you mean \"young\"?");
  assert_string_equal(wl_hint("nu", 3, words).text, "expected one of: young, poisson");
  assert_true(wl_same_word("B\xc3\x89TON", "b\xc3\xa9ton"));
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(each_encoding_gives_the_same_text),
                                     cmocka_unit_test(numbers_are_read_whole_or_not_at_all),
                                     cmocka_unit_test(a_hint_offers_only_a_near_word)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
