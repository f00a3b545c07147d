namespace AggregationService.Tables;

/// <summary>How a table was read.</summary>
internal sealed record TableReading
{
    /// <summary>csv, json, parquet or workbook; for several files, that of the first.</summary>
    public required string Format { get; init; }

    /// <summary>wide, with a column for each expert, or long, with a row for each.</summary>
    public required string Layout { get; init; }

    /// <summary>For CSV: the text's encoding.</summary>
    public string? Encoding { get; init; }

    /// <summary>For CSV: comma, semicolon, tab or pipe.</summary>
    public string? Separator { get; init; }

    /// <summary>The decimal mark of numbers written as text: point or comma.</summary>
    public required string Decimal { get; init; }

    /// <summary>The line of the header, from 1; 0 in a format that has no such line.</summary>
    public required int HeaderRow { get; init; }

    /// <summary>The columns that tell the rounds apart; none if the rounds were numbered.</summary>
    public required IReadOnlyList<string> Key { get; init; }

    /// <summary>For a panel: the columns of the series.</summary>
    public IReadOnlyList<string>? Series { get; init; }

    /// <summary>The columns of the time at which a forecast was made.</summary>
    public IReadOnlyList<string>? Origin { get; init; }

    /// <summary>For a panel: the columns of the time that a forecast is for.</summary>
    public IReadOnlyList<string>? Target { get; init; }

    /// <summary>For a long table: the column that names the expert.</summary>
    public string? Model { get; init; }

    /// <summary>For a long table: the column of the level, label, bin or position.</summary>
    public string? Component { get; init; }

    /// <summary>For a long table: the columns of the numbers predicted.</summary>
    public IReadOnlyList<string>? Value { get; init; }

    /// <summary>The outcome's column.</summary>
    public string? Outcome { get; init; }

    public required IReadOnlyList<string> Experts { get; init; }

    public required IReadOnlyList<string> Features { get; init; }

    /// <summary>The columns that were left out.</summary>
    public required IReadOnlyList<string> Ignored { get; init; }

    /// <summary>Whatever else was decided.</summary>
    public required IReadOnlyList<string> Notes { get; init; }
}
