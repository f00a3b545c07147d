using System.IO.Compression;

namespace AggregationService.Tables.Formats.Workbooks;

/// <summary>
/// The library reads a cell such as <c>#DIV/0!</c> as an empty one, which would pass for a missing value. So an xlsx
/// file that has such cells is copied with them marked as text.
/// </summary>
internal static class ErrorCells
{
    private static ReadOnlySpan<byte> ErrorType => " t=\"e\""u8;

    private static ReadOnlySpan<byte> TextType => " t=\"str\""u8;

    public static TableFile AsText(TableFile file, ZipArchive workbook)
    {
        if (!workbook.Entries.Any(entry => IsSheet(entry) && Read(entry).Span.IndexOf(ErrorType) >= 0))
        {
            return file;
        }

        using var bytes = new MemoryStream();
        using (var copy = new ZipArchive(bytes, ZipArchiveMode.Create, leaveOpen: true))
        {
            foreach (var entry in workbook.Entries)
            {
                using var output = copy.CreateEntry(entry.FullName, CompressionLevel.Fastest).Open();
                Copy(Read(entry).Span, output, IsSheet(entry));
            }
        }

        return TableFile.Of(bytes.ToArray(), file.Name);
    }

    private static bool IsSheet(ZipArchiveEntry entry) =>
        entry.FullName.StartsWith("xl/worksheets/", StringComparison.OrdinalIgnoreCase)
        && entry.FullName.EndsWith(".xml", StringComparison.OrdinalIgnoreCase);

    private static ReadOnlyMemory<byte> Read(ZipArchiveEntry entry)
    {
        var bytes = new byte[entry.Length];
        using var stream = entry.Open();
        stream.ReadExactly(bytes);
        return bytes;
    }

    private static void Copy(ReadOnlySpan<byte> rest, Stream output, bool isSheet)
    {
        for (var at = isSheet ? rest.IndexOf(ErrorType) : -1; at >= 0; at = rest.IndexOf(ErrorType))
        {
            output.Write(rest[..at]);
            output.Write(TextType);
            rest = rest[(at + ErrorType.Length)..];
        }

        output.Write(rest);
    }
}
