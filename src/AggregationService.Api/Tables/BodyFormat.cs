namespace AggregationService.Api.Tables;

/// <summary>Tells CSV from JSON, in what is sent and in what is asked for.</summary>
internal static class BodyFormat
{
    public const string Csv = "text/csv";

    public const string Example = """
        date,gam,ar,gbm,outcome
        2026-03-10,58200,59900,58900,58350
        2026-03-11,57600,NA,56400,57700
        2026-03-12,57100,57900,56800,56950
        """;

    /// <summary>By the content type where it names either, and otherwise by the first character: curl calls every file a form.</summary>
    public static bool IsCsv(HttpRequest request, ReadOnlySpan<byte> body)
    {
        var type = request.ContentType?.Split(';')[0].Trim().ToLowerInvariant() ?? "";
        if (type.StartsWith("multipart/", StringComparison.Ordinal))
        {
            throw RefusalException.Unreadable(
                "The body is a form; send the file itself, as curl --data-binary @file.csv does."
            );
        }

        if (
            type.EndsWith("json", StringComparison.Ordinal)
            || type.EndsWith("csv", StringComparison.Ordinal)
            || type.EndsWith("-separated-values", StringComparison.Ordinal)
        )
        {
            return !type.EndsWith("json", StringComparison.Ordinal);
        }

        // White space, byte-order marks and the zeros of UTF-16 come before either.
        ReadOnlySpan<byte> padding = [0, 9, 10, 13, 32, 0xEF, 0xBB, 0xBF, 0xFE, 0xFF];
        var text = body.TrimStart(padding);
        return text is not ([] or [(byte)'{', ..])
            && !(text[0] == '[' && text[1..].TrimStart(padding) is [] or [(byte)'{' or (byte)']', ..]);
    }

    /// <summary>Whether the Accept header names this type, and likes JSON no better.</summary>
    public static bool IsAskedFor(HttpRequest request, string mediaType)
    {
        var accepted = request.GetTypedHeaders().Accept;
        double QualityOf(string type) =>
            accepted
                .Where(entry => entry.MediaType.Equals(type, StringComparison.OrdinalIgnoreCase))
                .Max(entry => (double?)(entry.Quality ?? 1))
            ?? 0;
        return QualityOf(mediaType) is > 0 and var quality && quality >= QualityOf("application/json");
    }
}
