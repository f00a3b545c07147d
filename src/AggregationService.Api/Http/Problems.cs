namespace AggregationService.Api.Http;

/// <summary>Turns every failure into a <see cref="Problem"/>.</summary>
internal static partial class Problems
{
    public static void UseProblems(this WebApplication app) =>
        app.Use(
            async (context, next) =>
            {
                Problem? problem = null;
                try
                {
                    await next(context);
                    if (context.Response is { HasStarted: false, StatusCode: 404 or 405, ContentType: null } response)
                    {
                        problem = Problem.Of(
                            response.StatusCode,
                            $"There is no route {context.Request.Method} "
                                + $"{RefusalException.Quote(context.Request.Path.Value ?? "")}; /swagger lists them."
                        );
                    }
                }
                catch (Exception failure)
                    when (failure is OperationCanceledException or IOException
                            && context.RequestAborted.IsCancellationRequested
                        || failure is Microsoft.AspNetCore.Connections.ConnectionResetException
                    )
                {
                    // The client has left, so nobody is there to tell.
                    context.Abort();
                }
                catch (Exception failure) when (!context.Response.HasStarted)
                {
                    context.Response.Clear();
                    problem = Problem.Of(failure);
                    if (problem is null)
                    {
                        LogFault(app.Logger, failure, RouteOf(context), context.TraceIdentifier);
                        problem = Problem.Of(
                            500,
                            "The service failed. Its log has the cause, "
                                + $"under the request id {context.TraceIdentifier}."
                        );
                    }
                }

                if (problem is not null)
                {
                    // The detail quotes the request, so it stays out of the log.
                    var route = RouteOf(context);
                    LogRefusal(app.Logger, route, problem.Status);
                    await problem.WriteAsync(context);
                }
            }
        );

    private static string? RouteOf(HttpContext context) => context.GetEndpoint()?.DisplayName;

    [LoggerMessage(LogLevel.Error, "{Route} failed in request {RequestId}")]
    private static partial void LogFault(ILogger logger, Exception failure, string? route, string requestId);

    [LoggerMessage(LogLevel.Debug, "{Route} was answered with {Status}")]
    private static partial void LogRefusal(ILogger logger, string? route, int status);
}
