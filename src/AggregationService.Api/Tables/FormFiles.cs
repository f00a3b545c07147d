using AggregationService.Tables.Formats;
using Microsoft.AspNetCore.WebUtilities;
using Microsoft.Net.Http.Headers;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Api.Tables;

/// <summary>The files of a multipart upload, as parts of the body that is already in memory.</summary>
internal static class FormFiles
{
    private const int MostFiles = 50_000;

    /// <summary>Null if the body is no such upload.</summary>
    public static async Task<IReadOnlyList<TableFile>?> ReadAsync(HttpRequest request, ReadOnlyMemory<byte> body)
    {
        if (request.ContentType?.TrimStart().StartsWith("multipart/", StringComparison.OrdinalIgnoreCase) != true)
        {
            return null;
        }

        var boundary = HeaderUtilities.RemoveQuotes(request.GetTypedHeaders().ContentType?.Boundary ?? default).Value;
        try
        {
            var files = string.IsNullOrEmpty(boundary) ? [] : await ReadPartsAsync(boundary, body);
            return files.Count > 0 ? files : throw Damaged();
        }
        catch (Exception failure) when (failure is IOException or InvalidDataException or ArgumentException)
        {
            throw Damaged();
        }
    }

    private static RefusalException Damaged() =>
        Unreadable("The form has no file, or is cut short. Send one as curl -F file=@history.csv does.");

    private static async Task<List<TableFile>> ReadPartsAsync(string boundary, ReadOnlyMemory<byte> body)
    {
        await using var stream = TableFile.Of(body).Open();
        var reader = new MultipartReader(boundary, stream, bufferSize: 64 * 1024);
        var files = new List<TableFile>();
        while (await reader.ReadNextSectionAsync() is { } section)
        {
            Limits.CheckCount(files.Count + 1, MostFiles, "files in this form");
            await section.Body.DrainAsync(CancellationToken.None);
            var bytes = body.Slice((int)section.BaseStreamOffset.GetValueOrDefault(), (int)section.Body.Length);
            var disposition = section.GetContentDispositionHeader();
            var name = disposition?.FileNameStar.Value
                ?? HeaderUtilities.RemoveQuotes(disposition?.FileName ?? default).Value;

            // A field of one line is a parameter in the wrong place, and must not be passed over.
            if (name is null && !bytes.Span.ContainsAny("\n\r{"u8))
            {
                throw Invalid(
                    $"The form's field {Quote(disposition?.Name.Value ?? "")} is no file; put parameters in the query."
                );
            }

            files.Add(TableFile.Of(bytes, string.IsNullOrEmpty(name) ? null : name));
        }

        return files;
    }
}
