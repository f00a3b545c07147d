using AggregationService.Tables.Cells;
using AggregationService.Tables.Text;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Tables.Roles;

/// <summary>What a cell in a long table's column of models stands for.</summary>
/// <param name="Expert">
/// The expert's number, or <see cref="Truth"/>, <see cref="Nobody"/> or <see cref="Unwanted"/>.
/// </param>
/// <param name="Component">The component that the name gives too, as <c>a-lo-80</c> does.</param>
internal readonly record struct ModelCell(int Expert, int? Component = null)
{
    /// <summary>The row's value is the outcome.</summary>
    public const int Truth = -1;

    /// <summary>The row has no model, and may have an outcome in its own column.</summary>
    public const int Nobody = -2;

    public const int Unwanted = -3;
}

/// <summary>The column of a long table that names the expert of each row.</summary>
internal sealed class LongModels
{
    // About what it takes to keep a short text, counted in numbers.
    private const int Bookkeeping = 4;

    private readonly TableScan scan;
    private readonly CellCache<ModelCell> known = new();
    private readonly OrderedDictionary<string, bool> isUsed = new(Core.Names.Comparer);
    private readonly HashSet<string>? wanted;
    private readonly HashSet<string> knownExperts;
    private readonly List<string> companions = [];

    public LongModels(TableScan scan)
    {
        this.scan = scan;
        var columns = scan.Columns;
        Column = columns.TakeOne(scan.Options.Model, "model", ColumnNames.Models)
            ?? (Melted(columns) is { } melted ? columns.Take(melted)[0] : throw NoColumn(columns));
        wanted = scan.Options.Experts is null
            ? null
            : TableOptions.List(scan.Options.Experts).Select(LooseText.Composed).ToHashSet(Core.Names.Comparer);
        knownExperts = scan.Target.Experts.ToHashSet(Core.Names.Comparer);
    }

    public int Column { get; }

    /// <summary>Whether some models' rows may be the outcomes, since no column is.</summary>
    public bool MayHoldTruth { get; set; }

    /// <summary>The name of the model whose rows are the outcomes, once it is met.</summary>
    public string? TruthName { get; private set; }

    /// <summary>Set where the names hold the components too, as in a wide table that was melted.</summary>
    public Components? InNames { get; set; }

    /// <summary>The experts that had a prediction read.</summary>
    public IReadOnlyList<string> Used => [.. isUsed.Where(entry => entry.Value).Select(entry => entry.Key)];

    public string this[int expert] => isUsed.GetAt(expert).Key;

    /// <summary>The column of former column names, in a table that pandas or tidyr has melted.</summary>
    public static int? Melted(Columns columns) =>
        columns
            .Preferred(ColumnNames.MeltedModels)
            .Where(column =>
                columns.Has("value") && !columns.Sample(column).HasNumbers && !columns.Sample(column).HasDates
            )
            .Where(column => columns.Folded(column) != "key" || columns.Has(ColumnNames.Times))
            .Cast<int?>()
            .FirstOrDefault();

    public ModelCell Read(TableRows rows)
    {
        if (known.TryGet(rows.Text(Column), out var model))
        {
            return model;
        }

        var cell = rows.Text(Column).ToString();
        scan.Keep(Bookkeeping + cell.Length);
        var isAbsent = cell is "" or "NA" && !knownExperts.Contains(cell) && wanted?.Contains(cell) != true;
        return known.Add(cell, isAbsent ? new(ModelCell.Nobody) : Resolve(Clean(cell, rows)));
    }

    public void Use(int expert) => isUsed.SetAt(expert, true);

    /// <summary>Once all rows are read: reports on the models, and refuses names that no row had.</summary>
    public void Finish()
    {
        if (wanted?.FirstOrDefault(name => !isUsed.ContainsKey(name) && !name.Contains(',')) is { } missing)
        {
            throw Invalid($"experts names {Quote(missing)}, but no row has that model.");
        }

        if (MayHoldTruth && TruthName is null && scan.Options.Outcome is { } named)
        {
            throw scan.Columns.Refuse($"outcome names {Quote(named)}, which is neither a column nor a model.");
        }

        if (companions.Count > 0)
        {
            scan.Notes.Add(
                $"Left out the rows of {Prose.List(companions)}: bounds or levels that are not forecast here."
            );
        }

        var suspect = Used.FirstOrDefault(name => ColumnNames.PossibleOutcomes.Contains(ColumnNames.Fold(name)));
        if (MayHoldTruth && TruthName is null && suspect is not null)
        {
            scan.Notes.Add(
                $"{Quote(suspect)} was read as an expert. If its rows are the outcomes, add outcome={suspect}."
            );
        }
    }

    private static RefusalException NoColumn(Columns columns) =>
        columns.Refuse(
            "a long table needs the column that names the expert; give it with model=NAME. A hub's files have none, "
                + "so send them with their names, as curl -F file=@2026-01-10-team-model.csv does."
        );

    private string Clean(string cell, TableRows rows)
    {
        try
        {
            return Core.Names.Clean(cell, "The model's name", scan.Limits);
        }
        catch (RefusalException refusal)
        {
            throw rows.Invalid(Column, refusal.Message);
        }
    }

    private ModelCell Resolve(string name)
    {
        var isExpert = knownExperts.Contains(name) || wanted?.Contains(name) == true;
        if (IsTruth(name, isExpert))
        {
            TruthName ??= name;
            scan.Notes.Add($"The rows of the model {Quote(name)} are the outcomes.");
            return new(ModelCell.Truth);
        }

        var (model, component) = InNames?.Locate(name) ?? (name, InNames?.IndexOf(0.5));
        var isCompanion = InNames is null
            ? !isExpert && BoundName.Parse(name)?.IsSure == true
            : component is null || model == "";
        if (isCompanion)
        {
            companions.Add(name);
        }

        if (isCompanion || wanted?.Contains(model) == false)
        {
            return new(ModelCell.Unwanted);
        }

        isUsed.TryAdd(model, false, out var expert);
        Limits.CheckCount(isUsed.Count, scan.Limits.Experts, "experts in this file");
        return new(expert, component);
    }

    // Models may be called x, y and z, but a column y that was melted is the outcome.
    private bool IsTruth(string name, bool isExpert)
    {
        if (scan.Options.Outcome is not null && MayHoldTruth)
        {
            return LooseText.Matches(name, scan.Options.Outcome.Trim());
        }

        var wasMelted = scan.Columns.IsIn(Column, ColumnNames.MeltedModels);
        return MayHoldTruth
            && !isExpert
            && ColumnNames.Outcomes.Contains(ColumnNames.Fold(name))
            && (name.Length > 1 || wasMelted);
    }
}
