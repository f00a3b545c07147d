using System.ComponentModel;
using AggregationService.Tables;
using Microsoft.AspNetCore.Mvc;

namespace AggregationService.Api.Tables;

/// <summary>What the sender says of a file, where the reader would take it wrongly or cannot tell.</summary>
internal sealed record TableQuery
{
    [FromQuery(Name = "key"), Description("CSV: the column of the round's key; several, to join them; or none.")]
    public string? Key { get; init; }

    [FromQuery(Name = "outcome"), Description("CSV: the outcome's column, or none.")]
    public string? Outcome { get; init; }

    [FromQuery(Name = "experts"), Description("CSV: the only experts to read, separated by commas.")]
    public string? Experts { get; init; }

    [FromQuery(Name = "features"), Description("CSV: the columns that are features, separated by commas.")]
    public string? Features { get; init; }

    [FromQuery(Name = "ignore"), Description("CSV: the columns to leave out, separated by commas.")]
    public string? Ignore { get; init; }

    [FromQuery(Name = "model"), Description("Long CSV: the column that names the expert.")]
    public string? Model { get; init; }

    [FromQuery(Name = "component"), Description("Long CSV: the column of the quantile level, label, bin or position.")]
    public string? Component { get; init; }

    [FromQuery(Name = "value"), Description("Long CSV: the column of the number predicted.")]
    public string? Value { get; init; }

    [
        FromQuery(Name = "where"),
        Description("CSV: read only the rows with this value in this column, such as location=US. It may be repeated.")
    ]
    public string[]? Where { get; init; }

    [
        FromQuery(Name = "order"),
        Description("CSV: file, to take the rounds as they stand, or key, to sort them by ISO date or number.")
    ]
    public string? Order { get; init; }

    [FromQuery(Name = "separator"), Description("CSV: comma, semicolon, tab or pipe.")]
    public string? Separator { get; init; }

    [FromQuery(Name = "decimal"), Description("CSV: the decimal mark, point or comma.")]
    public string? Decimal { get; init; }

    [
        FromQuery(Name = "encoding"),
        Description("CSV: the encoding of a file that is neither Unicode nor Windows-1252, such as windows-1250.")
    ]
    public string? Encoding { get; init; }

    public TableOptions ToOptions(HttpRequest request) =>
        new()
        {
            Key = Key,
            Outcome = Outcome,
            Experts = Experts,
            Features = Features,
            Ignore = Ignore,
            Model = Model,
            Component = Component,
            Value = Value,
            Where = Where,
            Order = Order,
            Separator = Separator,
            Decimal = Decimal,
            Encoding = Encoding ?? CharsetOf(request),
        };

    public void RequireNone()
    {
        if (Where is { Length: > 0 } || this with { Where = null } != new TableQuery())
        {
            throw RefusalException.Invalid("The query describes a CSV file, but the body is JSON.");
        }
    }

    /// <summary>Clients say UTF-8 or Latin-1 without looking at the file, so only another charset counts.</summary>
    private static string? CharsetOf(HttpRequest request)
    {
        var charset = request.GetTypedHeaders().ContentType?.Charset.Value?.Trim('"').ToLowerInvariant();
        return charset is "" or "utf-8" or "utf8" or "us-ascii" or "iso-8859-1" ? null : charset;
    }
}
