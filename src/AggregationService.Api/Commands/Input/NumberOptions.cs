using System.CommandLine;
using System.Globalization;
using System.Numerics;

namespace AggregationService.Api.Commands.Input;

/// <summary>The parser's own numbers follow the user's language, but a script must mean the same everywhere.</summary>
internal static class NumberOptions
{
    public static Option<int?> Whole(string name, string? description = null) =>
        Of<int>(name, description, "a whole number");

    public static Option<double?> Real(string name) => Of<double>(name, null, "a number such as 0.95");

    private static Option<T?> Of<T>(string name, string? description, string expectation)
        where T : struct, INumber<T> =>
        new(name)
        {
            Description = description,
            CustomParser = given =>
            {
                var text = given.Tokens[^1].Value;
                if (!T.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number))
                {
                    given.AddError($"{name} is {RefusalException.Quote(text)}; it must be {expectation}.");
                }

                return number;
            },
        };
}
