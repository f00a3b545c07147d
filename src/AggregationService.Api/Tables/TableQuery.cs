using System.ComponentModel;
using AggregationService.Tables;
using Microsoft.AspNetCore.Mvc;

namespace AggregationService.Api.Tables;

/// <summary>What the sender says of a table, where the reader would take it wrongly or cannot tell.</summary>
internal sealed record TableQuery
{
    [FromQuery(Name = "key")]
    [Description(
        "Table: the column of the round's key; several, to join them; or none. "
            + "A panel has series, origin and target instead."
    )]
    public string? Key { get; init; }

    [FromQuery(Name = "origin")]
    [Description("Table: the column of the time at which each forecast was made, or none.")]
    public string? Origin { get; init; }

    [FromQuery(Name = "outcome")]
    [Description("Table: the outcome's column, or none. In a long table it may name a model.")]
    public string? Outcome { get; init; }

    [FromQuery(Name = "experts")]
    [Description("Table: the only experts to read, separated by commas.")]
    public string? Experts { get; init; }

    [FromQuery(Name = "features")]
    [Description("Table: the columns that are features, separated by commas.")]
    public string? Features { get; init; }

    [FromQuery(Name = "ignore")]
    [Description("Table: the columns to leave out, separated by commas.")]
    public string? Ignore { get; init; }

    [FromQuery(Name = "model")]
    [Description("Long table: the column that names the expert.")]
    public string? Model { get; init; }

    [FromQuery(Name = "component")]
    [Description("Long table: the column of the quantile level, label, bin or position.")]
    public string? Component { get; init; }

    [FromQuery(Name = "value")]
    [Description("Long table: the column of the number predicted.")]
    public string? Value { get; init; }

    [FromQuery(Name = "where")]
    [Description("Table: read only the rows with this value in this column, such as location=US. It may be repeated.")]
    public string[]? Where { get; init; }

    [FromQuery(Name = "order")]
    [Description("Table: file, to take the rounds as they stand, or key, to sort them by time or number.")]
    public string? Order { get; init; }

    [FromQuery(Name = "dates")]
    [Description("Table: dmy, mdy or ymd, where a date such as 01/02/26 can be read in two ways.")]
    public string? Dates { get; init; }

    [FromQuery(Name = "separator")]
    [Description("CSV: comma, semicolon, tab or pipe.")]
    public string? Separator { get; init; }

    [FromQuery(Name = "decimal")]
    [Description("Table: the decimal mark, point or comma.")]
    public string? Decimal { get; init; }

    [FromQuery(Name = "encoding")]
    [Description("CSV: the encoding of a file that is neither Unicode nor Windows-1252, such as windows-1250.")]
    public string? Encoding { get; init; }

    [FromQuery(Name = "sheet")]
    [Description("Workbook: the sheet to read.")]
    public string? Sheet { get; init; }

    public TableOptions ToOptions(PanelTableQuery? panel) =>
        new()
        {
            Key = Key,
            Origin = Origin,
            Outcome = Outcome,
            Experts = Experts,
            Features = Features,
            Ignore = Ignore,
            Model = Model,
            Component = Component,
            Value = Value,
            Where = Where,
            Order = Order,
            Dates = Dates,
            Separator = Separator,
            Decimal = Decimal,
            Encoding = Encoding,
            Sheet = Sheet,
            Series = panel?.Series,
            Target = panel?.Target,
            Issued = panel?.Issued,
        };
}

/// <summary>What the sender says of a panel's table besides.</summary>
internal sealed record PanelTableQuery
{
    [FromQuery(Name = "series")]
    [Description("Table: the column of the series; several, to join them with a slash; or none.")]
    public string? Series { get; init; }

    [FromQuery(Name = "target")]
    [Description("Table: the column of the time that a row is for; several, to join them.")]
    public string? Target { get; init; }

    [FromQuery(Name = "issued")]
    [Description("Table: the origin of all its forecasts, where no column has it.")]
    public string? Issued { get; init; }
}
