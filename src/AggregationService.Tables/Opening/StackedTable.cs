using AggregationService.Tables.Cells;
using AggregationService.Tables.Formats;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Tables.Opening;

/// <summary>A file's table within a stack.</summary>
/// <param name="Name">The file's name, for messages.</param>
/// <param name="Table">Its table.</param>
/// <param name="Model">The model that its name gives, if its columns give none.</param>
internal sealed record StackedFile(string Name, Table Table, string? Model);

/// <summary>
/// Several tables as one, each below the last. Columns are matched by name, and one that a file lacks is empty there.
/// Rows are numbered on from file to file.
/// </summary>
internal sealed class StackedTable : Table
{
    /// <summary>The column of the models that come from the files' names.</summary>
    private const string ModelColumn = "model_id";

    private const int Lacking = -1;

    private readonly IReadOnlyList<StackedFile> files;
    private readonly bool hasOnlyNamedModels;
    private readonly OrderedDictionary<string, CellType> types = new(Names.Comparer);

    public StackedTable(IReadOnlyList<StackedFile> files, FormatSettings settings)
    {
        this.files = files;
        foreach (var file in files)
        {
            AddColumns(file);
            settings.CheckWidth(types.Count);
        }

        if (files.Any(file => file.Model is not null))
        {
            hasOnlyNamedModels = types.TryAdd(ModelColumn, CellType.Text);
            Notes.Add("A file with no column of models had its model taken from its name.");
        }

        if (files.Count > 1)
        {
            Notes.Add($"{files.Count} files were stacked, and their rows are numbered on from one to the next.");
        }

        Notes.AddRange(
            files.SelectMany(file => file.Table.Notes.Select(note => $"{Quote(file.Name)}: {note}")).Take(10)
        );
        Header = new([.. types.Keys], files[0].Table.Header.Row);
        MostRows = files.Sum(file => file.Table.MostRows);
    }

    public override TableHeader Header { get; }

    public override TableForm Form => files[0].Table.Form;

    public override long MostRows { get; }

    public override bool IsAdded(int column) => hasOnlyNamedModels && column == types.Count - 1;

    public override CellType TypeOf(int column) => types.GetAt(column).Value;

    public override RowSource Open() => new Rows(this);

    private void AddColumns(StackedFile file)
    {
        var seen = new HashSet<string>(Names.Comparer);
        foreach (var (column, name) in file.Table.Header.Names.Index())
        {
            if (name.Length == 0 && column > 0)
            {
                continue;
            }

            if (!seen.Add(name))
            {
                throw file.Table.Header.Refuse(column, "it is given twice.").At(Quote(file.Name));
            }

            var type = file.Table.TypeOf(column);
            types[name] = types.GetValueOrDefault(name, type) == type ? type : CellType.Text;
        }
    }

    private sealed class Rows(StackedTable stack) : RowSource
    {
        private readonly int[] places = new int[stack.types.Count];
        private readonly int modelColumn = stack.types.IndexOf(ModelColumn);
        private StackedFile file = stack.files[0];
        private RowSource? source;
        private int nextFile;
        private int rowsBefore;

        public override string Place => $"Row {Row} (row {source?.Row} of {Quote(file.Name)})";

        public override ReadOnlySpan<char> this[int column]
        {
            get
            {
                if (places[column] != Lacking)
                {
                    return source![places[column]];
                }

                return column == modelColumn ? file.Model : null;
            }
        }

        public override double? StoredNumber(int column) =>
            places[column] == Lacking ? null : source!.StoredNumber(places[column]);

        public override bool MoveNext()
        {
            while (!Advance())
            {
                if (nextFile == stack.files.Count)
                {
                    return false;
                }

                OpenNextFile();
            }

            return true;
        }

        public override void Dispose()
        {
            source?.Dispose();
            base.Dispose();
        }

        private bool Advance()
        {
            try
            {
                if (source?.MoveNext() != true)
                {
                    return false;
                }
            }
            catch (RefusalException refusal)
            {
                throw refusal.At(Quote(file.Name));
            }

            Row = rowsBefore + source.Row;
            Fault = source.Fault is { } fault
                ? fault with
                {
                    Column = Math.Max(Array.IndexOf(places, fault.Column), 0),
                }
                : null;
            return true;
        }

        private void OpenNextFile()
        {
            source?.Dispose();
            file = stack.files[nextFile];
            nextFile++;
            rowsBefore = Row;
            Array.Fill(places, Lacking);
            foreach (var (column, name) in file.Table.Header.Names.Index())
            {
                if (name.Length > 0 || column == 0)
                {
                    places[stack.types.IndexOf(name)] = column;
                }
            }

            source = file.Table.Open();
        }
    }
}
