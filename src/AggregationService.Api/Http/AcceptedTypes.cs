namespace AggregationService.Api.Http;

/// <summary>What a request's Accept header asks for in place of JSON.</summary>
internal static class AcceptedTypes
{
    /// <summary>Whether the header names this type, and likes JSON no better.</summary>
    public static bool AsksFor(this HttpRequest request, string mediaType)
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
