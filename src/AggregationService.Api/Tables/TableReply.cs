using AggregationService.Api.Http;
using AggregationService.Tables.Writing;

namespace AggregationService.Api.Tables;

/// <summary>A reply that is a table, where the Accept header asks for one.</summary>
internal static class TableReply
{
    public const string Csv = "text/csv";
    public const string Parquet = "application/vnd.apache.parquet";

    /// <summary>Null for JSON.</summary>
    public static TableFormat? AskedFor(HttpRequest request)
    {
        request.HttpContext.Response.Headers.Vary = "Accept";
        if (
            request.AsksFor(Parquet)
            || request.AsksFor("application/x-parquet")
            || request.AsksFor("application/parquet")
        )
        {
            return TableFormat.Parquet;
        }

        return request.AsksFor(Csv) ? TableFormat.Csv : null;
    }

    /// <summary>Writes the table aside and then sends it, so that a slow reader holds up no thread.</summary>
    public static async Task WriteAsync(HttpContext http, TableFormat format, Action<TableWriter> write)
    {
        // Without a turn the request was small, and so is its answer.
        using var aside = Admission.HasTurn(http) ? null : new MemoryStream();
        await Task.Factory.StartNew(
            () => Write(http.Response, aside ?? http.Response.Body, format, write),
            http.RequestAborted,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        if (aside is not null)
        {
            await http.Response.Body.WriteAsync(aside.GetBuffer().AsMemory(0, (int)aside.Length), http.RequestAborted);
        }
    }

    /// <summary>For a request that has a turn at long work, whose reply is spooled and so never waits.</summary>
    public static void Write(HttpContext http, TableFormat format, Action<TableWriter> write) =>
        Write(http.Response, http.Response.Body, format, write);

    private static void Write(HttpResponse response, Stream output, TableFormat format, Action<TableWriter> write)
    {
        response.ContentType = format == TableFormat.Csv ? $"{Csv}; charset=utf-8" : Parquet;
        var writer = TableWriter.Create(format, output);
        write(writer);
        writer.Finish();
    }
}
