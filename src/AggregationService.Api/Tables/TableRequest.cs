using System.Buffers.Binary;
using AggregationService.Api.Http;
using AggregationService.Storage.Capacity;
using AggregationService.Tables;
using AggregationService.Tables.Formats;
using AggregationService.Tables.Formats.Json;
using AggregationService.Tables.Panels;
using AggregationService.Tables.Roles;
using AggregationService.Tables.Steps;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Api.Tables;

/// <summary>
/// The body of a request that may be a table, with the parameters that describe it. Reading it is work for a thread of
/// its own, and reserves the memory that it keeps.
/// </summary>
internal sealed class TableRequest : IDisposable
{
    // A packed body of this size may well unpack to a large one.
    private const int LargestQuickPacked = 64 * 1024;

    private readonly RequestBody body;
    private readonly TableOptions options;

    private TableRequest(
        HttpRequest request,
        RequestBody body,
        IReadOnlyList<TableFile>? parts,
        TableOptions options,
        long mostBytes
    )
    {
        this.body = body;
        this.options = options;
        IsTable = parts is not null || !IsJsonObject(request, body.Bytes.Span);
        var limits = request.HttpContext.RequestServices.GetRequiredService<Limits>();
        var described = options with { Encoding = options.Encoding ?? CharsetOf(request) };
        Source = new TableSource(parts ?? [TableFile.Of(body.Bytes)], described, limits, mostBytes)
        {
            Reserve = MemoryClaim.Reserve,
        };
    }

    /// <summary>False for a JSON object, where a route takes a request of its own in that form.</summary>
    public bool IsTable { get; }

    public TableSource Source { get; }

    /// <summary>The bytes that were sent.</summary>
    public int Length => body.Bytes.Length;

    /// <param name="limit">The most bytes, as sent and as unpacked.</param>
    public static async Task<TableRequest> ReadAsync(
        HttpRequest request,
        TableQuery columns,
        PanelTableQuery? panelColumns,
        long limit
    )
    {
        var body = await RequestBody.ReadAsync(request, limit);
        try
        {
            if (body.Bytes.IsEmpty)
            {
                throw Unreadable("The body is empty. Send JSON or a table, as curl --data-binary @file.csv does.");
            }

            var parts = await FormFiles.ReadAsync(request, body.Bytes);
            if (parts?.Any(part => MayBeLarge(part.ReadAll().Span)) ?? MayBeLarge(body.Bytes.Span))
            {
                await Admission.EnterLongWorkAsync(request.HttpContext);
            }

            return new TableRequest(request, body, parts, columns.ToOptions(panelColumns), limit);
        }
        catch
        {
            body.Dispose();
            throw;
        }
    }

    /// <summary>The body, for a route that reads it as its own JSON. No parameter may then describe a table.</summary>
    public ReadOnlyMemory<byte> AsJson() =>
        options.Where is { Length: > 0 } || options with { Where = null } != new TableOptions()
            ? throw Invalid(
                "The query describes a table, but the body is a JSON object. A table in JSON is an array of rows."
            )
            : body.Bytes;

    public StepTable Steps(TableTarget target, CancellationToken cancellation) =>
        StepReader.Read(Source, target, cancellation);

    public PanelReading Forecasts(TableTarget target, CancellationToken cancellation) =>
        PanelReader.Forecasts(Source, target, cancellation);

    public PanelReading Outcomes(TableTarget target, CancellationToken cancellation) =>
        PanelReader.Outcomes(Source, target, cancellation);

    /// <summary>Frees the body. It may be called early, and again.</summary>
    public void Dispose()
    {
        Source.Dispose();
        body.Dispose();
    }

    /// <summary>
    /// By the content type where it names a format, and otherwise by the start: curl calls every file a form.
    /// </summary>
    private static bool IsJsonObject(HttpRequest request, ReadOnlySpan<byte> bytes)
    {
        var type = request.ContentType?.Split(';')[0].Trim().ToLowerInvariant() ?? "";
        bool Is(params string[] endings) => endings.Any(ending => type.EndsWith(ending, StringComparison.Ordinal));

        if (Is("csv", "-separated-values", "ndjson", "jsonl", "jsonlines"))
        {
            return false;
        }

        return JsonText.StartsObject(bytes) || (Is("json") && !JsonText.StartsArray(bytes) && !Gzip.Starts(bytes));
    }

    private static bool MayBeLarge(ReadOnlySpan<byte> file) =>
        Gzip.Starts(file) && file.Length > 4
            ? file.Length > LargestQuickPacked
                || BinaryPrimitives.ReadUInt32LittleEndian(file[^4..]) > RequestBody.LargestQuickBody
            : file.Length > LargestQuickPacked && (file.StartsWith("PK"u8) || file.StartsWith("PAR1"u8));

    /// <summary>Clients say UTF-8 or Latin-1 without looking at the file, so only another charset counts.</summary>
    private static string? CharsetOf(HttpRequest request)
    {
        var charset = request.GetTypedHeaders().ContentType?.Charset.Value?.Trim('"').ToLowerInvariant();
        return charset is "" or "utf-8" or "utf8" or "us-ascii" or "iso-8859-1" or "binary" ? null : charset;
    }
}
