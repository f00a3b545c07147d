namespace AggregationService.Api.Http;

/// <summary>
/// A mistyped parameter would have a file read wrongly without a word, so it is refused like an unknown member.
/// </summary>
internal static class KnownParameters
{
    /// <summary>Each record's properties are the parameters. Only an array may be given twice.</summary>
    public static void Check(HttpRequest request, params Type[] records)
    {
        foreach (var (name, values) in request.Query)
        {
            var known = records.SelectMany(record => record.GetProperties()).ToList();
            var property = known.Find(property => property.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
                ?? throw RefusalException.Invalid(
                    $"{RefusalException.Quote(name)} is not a known parameter; "
                        + "here they are "
                        + $"{string.Join(", ", known.Select(property => property.Name.ToLowerInvariant()))}."
                );
            if (values.Count > 1 && !property.PropertyType.IsArray)
            {
                throw RefusalException.Invalid(
                    $"The parameter {name} is given twice; give it once, with commas between several values."
                );
            }
        }
    }
}
