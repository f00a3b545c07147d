using AggregationService.Core.Games;
using AggregationService.Core.Sessions;
using AggregationService.Tables.Cells;
using AggregationService.Tables.Text;

namespace AggregationService.Tables.Roles;

/// <summary>Reads the cells of predictions and outcomes of one shape.</summary>
internal sealed class ValueCells(TableScan scan, Components components)
{
    private const string IfNoExpert =
        " If this column is no expert, leave it out with ignore=, or name it in key= or outcome=.";

    private const string IfFailed = """ With "invalidPredictions": "skip", such a prediction is left out.""";

    private readonly Shape shape = components.Shape;
    private bool hasFailures;

    public Components Components => components;

    /// <summary>NaN for none. A calculation that failed is an infinity, if the target skips those.</summary>
    public double Prediction(TableRows rows, int column)
    {
        if (TryNumber(rows, column) is { } number)
        {
            return number;
        }

        var failure = CellWords.Failure(rows[column]);
        if (failure is null || !scan.Target.SkipsInvalid)
        {
            return rows.Number(column, failure is null ? IfNoExpert : IfFailed);
        }

        if (!hasFailures)
        {
            hasFailures = true;
            scan.Notes.Add($"{rows.Place(column)}: {rows.Shown(column)} was skipped as invalid, as is any like it.");
        }

        return failure.Value;
    }

    /// <summary>An outcome in one cell, or a vector's in one for each of its numbers.</summary>
    public Observation? Outcome(TableRows rows, int[] columns)
    {
        if (shape.Kind != ForecastKind.Vector)
        {
            return columns is [var column] ? Outcome(rows, column) : null;
        }

        var values = Array.ConvertAll(columns, column => rows.Number(column));
        return Vector(values, missing =>
            rows.Invalid(columns[missing], "this number is missing; an outcome needs all of its numbers or none.")
        );
    }

    /// <summary>An outcome of one cell.</summary>
    public Observation? Outcome(TableRows rows, int column)
    {
        if (shape.Labels is null)
        {
            var number = TryNumber(rows, column) ?? rows.Number(column);
            return double.IsNaN(number) ? null : Observation.Of(number);
        }

        // A label may be spelt like a missing value.
        if (components.IndexOf(rows.Text(column).ToString()) is { } label)
        {
            return Observation.Of(shape.Labels[label]);
        }

        return CellWords.IsAbsent(rows[column])
            ? null
            : throw rows.Invalid(column, $"{rows.Shown(column)} is not one of the {components.Expectation}.");
    }

    /// <summary>A vector's outcome, in which NaN marks a missing number; null if it has none.</summary>
    public static Observation? Vector(double[] values, Func<int, RefusalException> incomplete)
    {
        if (Array.TrueForAll(values, double.IsNaN))
        {
            return null;
        }

        var missing = Array.FindIndex(values, double.IsNaN);
        return missing < 0 ? Observation.Of(values) : throw incomplete(missing);
    }

    /// <summary>
    /// Packs predictions in which NaN marks a missing number; null if there are none. One that has only some numbers is
    /// refused or, where the target skips such predictions, passed on short.
    /// </summary>
    /// <param name="incomplete">Gives the refusal, for an expert and a component.</param>
    public NamedValues? Pack(string[] names, double[] values, Func<int, int, RefusalException> incomplete)
    {
        var size = shape.Size;
        if (size == 1)
        {
            return Array.TrueForAll(values, double.IsNaN) ? null : new NamedValues(names, values);
        }

        var lengths = new int[names.Length];
        var kept = 0;
        for (var expert = 0; expert < names.Length; expert++)
        {
            var prediction = values.AsSpan(expert * size, size);
            var firstMissing = prediction.IndexOf(double.NaN);
            var start = kept;
            foreach (var value in prediction)
            {
                values[kept] = value;
                kept += double.IsNaN(value) ? 0 : 1;
            }

            if (kept > start && firstMissing >= 0 && !scan.Target.SkipsInvalid)
            {
                throw incomplete(expert, firstMissing);
            }

            lengths[expert] = kept == start ? NamedValues.Absent : kept - start;
        }

        Array.Resize(ref values, kept);
        return kept == 0 ? null : new NamedValues(names, values, lengths);
    }

    // A binary number may be a word.
    private double? TryNumber(TableRows rows, int column)
    {
        var number = rows.TryNumber(column);
        if (number is null && shape.Kind == ForecastKind.Binary && CellWords.Truth(rows[column]) is { } truth)
        {
            return truth ? 1 : 0;
        }

        return number;
    }
}
